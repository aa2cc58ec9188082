// All that the stand-in remembers, apart from the git repository. Tests read and change it directly.

export { DEFAULT_BRANCH } from '../forge/repository.ts'

export const OWNER = 'acme'
export const FULL_NAME = `${OWNER}/widget`
export const REPOSITORY_ID = 1

export type Level = 'write' | 'read'
/** One level for everything, or one for each scope that a workflow's `permissions` names. */
export type Access = Level | Record<string, Level | 'none'>

export interface User {
  login: string
  type: 'User' | 'Bot'
}

export interface Asset {
  id: number
  name: string
  /** `starter` is what an upload that broke off leaves behind: it holds the name, and cannot be downloaded. */
  state: 'uploaded' | 'starter'
  content_type: string
  bytes: Buffer
}

export interface Release {
  id: number
  tag_name: string
  name: string | null
  body: string | null
  draft: boolean
  prerelease: boolean
  /** Overrides `State.immutable`: false stands for a release from before the setting was turned on. */
  immutable?: boolean
  target_commitish: string
  assets: Asset[]
  author: User
  created_at: string
  published_at: string | null
}

export interface Pull {
  number: number
  state: 'open' | 'closed'
  title: string
  head: { ref: string; sha: string; owner: string }
  base: { ref: string }
  /** The test merge, which Actions gives as `GITHUB_SHA`. */
  mergeSha?: string
  /** With this, it was merged, and left this commit on its base. */
  mergedAs?: string
  body?: string
}

export interface Comment {
  id: number
  issue: number
  body: string
  user: User
}

export interface Rules {
  noTagUpdates?: boolean
  noTagDeletions?: boolean
  /** No ref under refs/dripip/ can be made, moved or deleted. */
  noRecords?: boolean
  noRecordDeletions?: boolean
  /** In one push. */
  mostRefs?: number
  /** No tag at a commit whose workflow files differ from the default branch's. `crossing` also stops a move across any such change. */
  workflowFiles?: 'differing' | 'crossing'
  /** A token that may write workflows. */
  exempt?: string
}

export interface State {
  rules: Rules
  tokens: Record<string, Access>
  /** Who every token acts as. */
  viewer: User
  private: boolean
  /** Whether published releases are immutable. */
  immutable: boolean
  /** The tags of deleted immutable releases, which no release may use again. */
  retiredTags: string[]
  /** The repository's new `owner/name`, after a rename. */
  movedTo?: string
  /** Oldest first. */
  releases: Release[]
  latestId?: number
  pulls: Pull[]
  /** The numbers of those that are no pull requests. */
  issues: number[]
  comments: Comment[]
  /** Accounts by the email address on their commits. */
  users: Record<string, User>
  /** By login. Anyone else may read. */
  permissions: Record<string, 'admin' | 'maintain' | 'write' | 'triage' | 'read' | 'none'>
  /** The last id given out. It starts high, so that ids which a test makes up stay free. */
  lastId: number
}

export function initialState(tokens: State['tokens']): State {
  return {
    tokens,
    rules: {},
    viewer: { login: 'github-actions[bot]', type: 'Bot' },
    private: false,
    immutable: false,
    retiredTags: [],
    releases: [],
    pulls: [],
    issues: [],
    comments: [],
    users: {},
    permissions: {},
    lastId: 1000,
  }
}

export function permits(access: Access | undefined, scope: string, level: Level): boolean {
  const granted = typeof access === 'object' ? access[scope] : access
  return granted === 'write' || granted === level
}

export function nextId(state: State): number {
  state.lastId += 1
  return state.lastId
}

export function currentName(state: State): string {
  return state.movedTo ?? FULL_NAME
}

export function isImmutable(state: State, release: Release): boolean {
  return !release.draft && (release.immutable ?? state.immutable)
}

export function publishedRelease(state: State, tag: string): Release | undefined {
  return state.releases.find((release) => !release.draft && release.tag_name === tag)
}

/** The release marked as latest or, failing that, the newest that could be. */
export function latestRelease(state: State): Release | undefined {
  const candidates = state.releases.filter(({ draft, prerelease }) => !draft && !prerelease)
  return candidates.find(({ id }) => id === state.latestId) ?? candidates.at(-1)
}
