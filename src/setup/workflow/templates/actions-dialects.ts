// How the Actions of GitHub, Gitea and Forgejo differ.

export interface Dialect {
  /** The comment on what the workflow cannot guard against, after the words on pull requests. */
  caveats: string
  runner: string
  /** The major version of each Action. */
  versions: { checkout: number; node: number; upload: number; download: number }
  /** Whether npm takes a job's identity, and Actions outside the `actions` owner are at hand. */
  isGitHub: boolean
  hasPermissions: boolean
  /** What the packing job can do, completing "Runs the project's code, and …". */
  packRights: string
  /** Of the token in `DRIPIP_GIT_TOKEN`. */
  gitTokenNote: string
  botSuffix: string
}

export const GITHUB: Dialect = {
  caveats: ", or let npm's trusted publisher only stage.",
  runner: 'ubuntu-latest',
  versions: { checkout: 6, node: 6, upload: 4, download: 5 },
  isGitHub: true,
  hasPermissions: true,
  packRights: 'can write nothing',
  gitTokenNote: ' # Read-only, and kept from scripts',
  botSuffix: '[bot]',
}

export const GITEA: Dialect = {
  caveats: `.
# Before 1.26 Gitea ignores "permissions" and "concurrency": the job "pack" can then push, and runs can overlap.`,
  runner: 'ubuntu-latest',
  // From 4 on, the artifact Actions refuse any server but GitHub's. From 5 on, the others need a runner with Node 24.
  versions: { checkout: 4, node: 4, upload: 3, download: 3 },
  isGitHub: false,
  hasPermissions: true,
  packRights: 'gets no npm token that can publish',
  gitTokenNote: '',
  botSuffix: '-bot',
}

export const FORGEJO: Dialect = {
  ...GITEA,
  caveats: `.
# Forgejo has no "permissions", so the job "pack" can push too: protect your branches. Older versions ignore "concurrency".`,
  runner: 'docker',
  hasPermissions: false,
}
