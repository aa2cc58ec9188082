import { appendFileSync, chmodSync } from 'node:fs'
import { join } from 'node:path'
import { makeTempDir, writeFiles } from '../files.ts'
import { type Env, outputOf } from '../run.ts'
import { DEFAULT_BRANCH, type State } from './state.ts'

/** The real, bare git repository behind the stand-in. */
export interface Repository {
  gitDir: string
  env: Env
  /** Runs git in it. Returns trimmed stdout, and throws on failure. */
  git(...args: string[]): Promise<string>
  /** The commit that each tag leads to, by tag name. */
  tags(): Promise<Record<string, string>>
  /** The commit that a branch, tag or sha stands for, if any. */
  resolve(revision: string): Promise<string | undefined>
}

const CONFIG = `[user]
  name = GitHub
  email = noreply@example.com
[http]
  receivepack = true
[receive]
  autogc = false
[uploadpack]
  allowAnySHA1InWant = true
  allowFilter = true
`

// git-http.ts sets LOCKED_REFS for each push, so the hook always sees the current state.
const UPDATE_HOOK = `#!/bin/sh
case " $LOCKED_REFS " in
  *" $1 "*) echo "error: GH013: Repository rule violations found for $1: its release is immutable." >&2; exit 1 ;;
esac
`

export async function createRepository(): Promise<Repository> {
  const gitDir = makeTempDir('dripip-github')
  const env = { PATH: process.env.PATH, HOME: gitDir, GIT_CONFIG_NOSYSTEM: '1' }
  const git: Repository['git'] = (...args) => outputOf('git', args, { cwd: gitDir, env })

  await git('init', '--quiet', '--bare', '--template=', `--initial-branch=${DEFAULT_BRANCH}`)
  appendFileSync(join(gitDir, 'config'), CONFIG)
  writeFiles(gitDir, { 'hooks/update': UPDATE_HOOK })
  chmodSync(join(gitDir, 'hooks/update'), 0o755)

  return {
    gitDir,
    env,
    git,
    async tags() {
      const commit = '%(if)%(*objectname)%(then)%(*objectname)%(else)%(objectname)%(end)'
      const listing = await git('for-each-ref', `--format=%(refname:strip=2) ${commit}`, 'refs/tags')
      return Object.fromEntries(listing ? listing.split('\n').map((line) => line.split(' ')) : [])
    },
    resolve: (revision) =>
      git('rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`).catch(() => undefined),
  }
}

/** GitHub turns a release into a draft when its tag is deleted, and pushing the tag again does not turn it back. */
export async function draftReleasesWithoutTags(state: State, repository: Repository): Promise<void> {
  const published = state.releases.filter(({ draft }) => !draft)
  if (published.length === 0) return
  const tags = await repository.tags()
  for (const release of published) {
    if (!Object.hasOwn(tags, release.tag_name)) Object.assign(release, { draft: true, published_at: null })
  }
}
