// The results of `status`, `log` and the `get-…` commands.

import type { Exception, Ok } from './documents.ts'
import type { Problem, TreeRow } from './problem.ts'

type Bump = 'major' | 'minor' | 'patch' | 'none'

export interface Value<T> {
  /** In a monorepo with no package chosen, the value has one `name@version` on each line. */
  value: T | null
  /** Why there is no value. */
  reason: Problem | null
  /** In a monorepo, this lists each package that has a value. */
  packages?: { name: string; value: string }[]
}

export type ValueDocument<Type extends string, T = string> = Ok<Type, Value<T>> | Exception

/** A commit's effect on the next stable. */
export type Effect = Bump | 'reverted'

/**
 * A `claimed` version has its git tag, but no upload is known to have succeeded. A `staged` one waits for approval. A
 * `scanning` one waits for the registry's security scan, and a `blocked` one was refused by that scan.
 */
export type VersionState = 'claimed' | 'staged' | 'scanning' | 'published' | 'yanked' | 'blocked'

export interface PackageStatus {
  name: string
  lastStable: string | null
  /** The last stable's state, or null if there is no stable or the remote could not be read. */
  state: VersionState | null
  /** The last stable, the last preview and each version that users cannot install, highest first. */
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
  /** The sha is null for a workspace dependency's update or a hand-written changelog line. Their text is Markdown. */
  sha: string | null
  /** The preview that first shipped the change, such as `next.2`. */
  label: string | null
  /** The commit's type, where the section does not imply it. */
  prefix: string | null
  scope: string | null
  description: string
  /** The commit's body, without text that tools added. Under BREAKING CHANGES, this is the explanation of the break. */
  body: string
  type: string | null
  /** The subject equals `description`: the commit's first line without its type and scope. */
  subject: string
  /** The explanation of a breaking change, which may be empty, or null for any other change. */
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
  /** For unreleased commits, this is the version that they would get. */
  version: string | null
  /** The date is null for unreleased commits. */
  date: string | null
  sections: Section[]
  /** The release notes, in Markdown. */
  notes: string
}

export type Log = Ok<
  'log',
  {
    isMonorepo: boolean
    releases: LogItem[]
    files: { path: string; changed: boolean }[]
    /** The URL of the release page that the `post` option wrote. */
    url?: string
  }
>
