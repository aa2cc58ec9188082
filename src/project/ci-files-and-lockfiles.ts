// CI files and lockfiles belong to no one package: a change to any package may touch them, and no build writes them.

const CI_FOLDERS =
  /^\.(github|gitlab|gitlab-ci|gitea|forgejo|circleci|buildkite|azure-pipelines|azuredevops|pipelines|jenkins|woodpecker|semaphore|teamcity|tekton|harness|builds|ci)\//
const CI_FILES =
  /^(Jenkinsfile[^/]*|\.?([\w.-]*gitlab-ci|azure-pipelines|bitbucket-pipelines|buildkite|travis|appveyor|cirrus|drone|woodpecker|bitrise|codemagic|codefresh|cloudbuild|buildspec)([.-][\w.-]+)?\.(ya?ml|jsonnet|star))$/
const LOCKFILES = /(^|\/)([^/]+\.lockb?|(package|pnpm|vlt)-lock\.(json|yaml)|(npm-)?shrinkwrap\.(json|yaml)|go\.sum)$/
/** Yarn writes these files from its lockfile, and some projects check them in. */
const YARN_INSTALL_FILES = /^\.(pnp\.[^/]+$|yarn\/(cache\/|install-state\.gz$))/

/** `path` must be relative to the project's root folder. */
export function isCiFileOrLockfile(path: string): boolean {
  return [CI_FOLDERS, CI_FILES, LOCKFILES, YARN_INSTALL_FILES].some((pattern) => pattern.test(path))
}
