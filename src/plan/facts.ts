import type { Listing } from '../base/listing.ts'
import type { Package } from '../project/project.ts'
import type { Target } from './channel.ts'
import type { History } from './track.ts'

/** The options of a release command that bear on its plan. */
export interface Request {
  releaseAs?: string | undefined
  maxBump?: 'minor' | 'patch' | undefined
  buildNum?: number | undefined
}

/** All that planning needs to know. */
export interface Facts {
  history: History
  target: Target
  request: Request
  chosen: Package | undefined
  /** By package name. A package that does not go to npm has none. */
  listings: ReadonlyMap<string, Listing>
  /** The commits on the remote branch that descend from the one being released, newest first. */
  later: readonly string[]
  /** In a monorepo's pull request: the commits that its base branch lacks. */
  pullRequestCommits?: ReadonlySet<string> | undefined
}

/** The commit that a release is of. For a pull request that is its head, and not GitHub's test merge. */
export function releasedCommit({ target, history }: Pick<Facts, 'target' | 'history'>): string {
  return target.kind === 'pr' ? target.head : history.head
}

export function isUsed(listing: Listing | undefined, version: string): boolean {
  return listing !== undefined && (listing.versions.has(version) || listing.unpublished.has(version))
}
