// How the Actions of GitHub, Gitea and Forgejo differ.

import { OLDER_ARTIFACT_ACTIONS, OLDER_SETUP_ACTIONS, PINNED_ACTIONS } from './pinned-versions.ts'

export interface ActionsDialect {
  /** The end of the workflow's opening comment, which says what the workflow cannot guard against. */
  caveats: string
  runner: string
  pins: typeof PINNED_ACTIONS
  /** Only on GitHub can we count on npm's trusted publishing, and on third-party Actions such as setup-bun. */
  isGitHub: boolean
  /**
   * How the workflow for forks downloads the `--pack` folder from another CI run: by `gh` where the Action is too old.
   */
  forkParcelDownloader?: 'action' | 'gh'
  hasPermissions: boolean
  /** Ends the YAML comment above the CI job "pack", which starts "Runs the project's code, and …". */
  packRights: string
  /** The YAML comment that follows `DRIPIP_GIT_TOKEN` in the workflow. */
  gitTokenNote: string
  botSuffix: string
}

export const GITHUB_DIALECT: ActionsDialect = {
  caveats: ", or let npm's trusted publisher only stage.",
  runner: 'ubuntu-latest',
  pins: PINNED_ACTIONS,
  isGitHub: true,
  forkParcelDownloader: 'action',
  hasPermissions: true,
  packRights: 'can write nothing',
  gitTokenNote: ' # Read-only, and kept from scripts',
  botSuffix: '[bot]',
}

export const ENTERPRISE_SERVER_DIALECT: ActionsDialect = {
  ...GITHUB_DIALECT,
  forkParcelDownloader: 'gh',
  pins: { ...PINNED_ACTIONS, ...OLDER_ARTIFACT_ACTIONS },
}

export const GITEA_DIALECT: ActionsDialect = {
  caveats: `.
# Before 1.26 Gitea ignores "permissions" and "concurrency": the job "pack" can then push, and runs can overlap.`,
  runner: 'ubuntu-latest',
  pins: { ...PINNED_ACTIONS, ...OLDER_ARTIFACT_ACTIONS, ...OLDER_SETUP_ACTIONS },
  isGitHub: false,
  hasPermissions: true,
  packRights: 'gets no npm token that can publish',
  gitTokenNote: '',
  botSuffix: '-bot',
}

export const FORGEJO_DIALECT: ActionsDialect = {
  ...GITEA_DIALECT,
  caveats: `.
# Forgejo has no "permissions", so the job "pack" can push too: protect your branches. Older versions ignore "concurrency".`,
  runner: 'docker',
  hasPermissions: false,
}
