// The documents of the commands that only read.

import type { Exception, Ok } from './documents.ts'
import type { Problem, TreeRow } from './problem.ts'

type Bump = 'major' | 'minor' | 'patch' | 'none'

export interface Value<T> {
  /** In a monorepo with no package chosen, one `name@version` a line. */
  value: T | null
  /** Why there is no value. */
  reason: Problem | null
  /** In a monorepo: each package that has a value. */
  packages?: { name: string; value: string }[]
}

export type ValueDocument<Type extends string, T = string> = Ok<Type, Value<T>> | Exception

/** A commit's effect on the next stable. */
export type Effect = Bump | 'reverted'

/**
 * `claimed` has its tag, and no upload is known to have succeeded. `staged` waits for approval, and `scanning` for the
 * registry to show it. `blocked` was refused by that scan.
 */
export type VersionState = 'claimed' | 'staged' | 'scanning' | 'published' | 'yanked' | 'blocked'

export interface PackageStatus {
  name: string
  lastStable: string | null
  /** The last stable's state. Null when there is none, or the remote could not be asked. */
  state: VersionState | null
  /** The last stable, the last preview and each version that is not out, highest first. */
  versions: { version: string; tag: string; state: VersionState | null }[]
  lastPreview: string | null
  nextStable: string | null
  nextPreview: string | null
  bumpType: Bump
  why: string
  /** The commit that decides the bump. */
  decidedBy: string | null
  /** How many commits since the last stable have each effect. */
  counts: Record<Effect, number>
  tree: (TreeRow & { effect: Effect | null })[]
}

export type Status = Ok<
  'status',
  { branch: string | null; line: string | null; isMonorepo: boolean; packages: PackageStatus[] }
>

/** One line of the notes, as plain text. */
export interface Entry {
  /** A sibling's update has none, nor has a line of a hand-kept changelog. Their text is Markdown. */
  sha: string | null
  /** The preview that first shipped it, such as `next.2`. */
  label: string | null
  /** The commit's type, where the section does not imply it. */
  prefix: string | null
  scope: string | null
  description: string
  /** The commit's body without what tools wrote, or under BREAKING CHANGES its explanation. */
  body: string
  type: string | null
  /** The same as `description`: the header less its type and scope. */
  subject: string
  /** The explanation of a breaking change, which may be empty. Null for any other change. */
  breaking: string | null
  author: { name: string; email: string } | null
  pullRequest: number | null
}

export interface Section {
  title: string
  entries: Entry[]
}

export interface LogItem {
  name: string
  /** For what is not yet stable, the version that it would get. */
  version: string | null
  /** Null for what is not yet stable. */
  date: string | null
  sections: Section[]
  /** Markdown. */
  notes: string
}

export type Log = Ok<
  'log',
  {
    isMonorepo: boolean
    releases: LogItem[]
    files: { path: string; changed: boolean }[]
    /** The address of the page that `post` wrote. */
    url?: string
  }
>
