// Files that serve the whole repository: they change along with any member, and no build writes them.

const CI_FOLDERS =
  /^\.(github|gitlab|gitlab-ci|gitea|forgejo|circleci|buildkite|azure-pipelines|azuredevops|pipelines|jenkins|woodpecker|semaphore|teamcity|tekton|harness|builds|ci)\//
const CI_FILES =
  /^(Jenkinsfile[^/]*|\.?([\w.-]*gitlab-ci|azure-pipelines|bitbucket-pipelines|buildkite|travis|appveyor|cirrus|drone|woodpecker|bitrise|codemagic|codefresh|cloudbuild|buildspec)([.-][\w.-]+)?\.(ya?ml|jsonnet|star))$/
const LOCKFILES = /(^|\/)([^/]+\.lockb?|(package|pnpm|vlt)-lock\.(json|yaml)|(npm-)?shrinkwrap\.(json|yaml)|go\.sum)$/
/** What Yarn writes from its lockfile, and projects check in. */
const INSTALLED = /^\.(pnp\.[^/]+$|yarn\/(cache\/|install-state\.gz$))/

/** Whether a path from the root's folder is a CI service's file or a lockfile. */
export function isUpkeepFile(path: string): boolean {
  return [CI_FOLDERS, CI_FILES, LOCKFILES, INSTALLED].some((pattern) => pattern.test(path))
}
