// The results of `status`, `log` and the `get-…` commands.

import type { Problem, TreeRow } from './problem.ts'
import type { Exception, Ok } from './release-documents.ts'

type Bump = 'major' | 'minor' | 'patch' | 'none'

export interface Value<T> {
  /** What a `get-…` command found. In a monorepo with no package chosen, it has one `name@version` on each line. */
  value: T | null
  /** Why a `get-…` command found nothing to print, or null if it found something. */
  reason: Problem | null
  /** In a monorepo, each package for which the `get-…` command found a version, with that version. */
  packages?: { name: string; value: string }[]
}

export type ValueDocument<Type extends string, T = string> = Ok<Type, Value<T>> | Exception

/** A commit's effect on the next stable. */
export type Effect = Bump | 'reverted'

/**
 * How far a version has got. `claimed`: tagged, but not known to be uploaded. `staged`: uploaded, and waiting for
 * approval. `scanning`: waiting for the registry's security scan. `blocked`: refused by that scan.
 */
export type VersionState = 'claimed' | 'staged' | 'scanning' | 'published' | 'yanked' | 'blocked'

export interface PackageStatus {
  name: string
  lastStable: string | null
  /** Whether the last stable is published, yanked and so on. Null if there is none, or the remote could not be read. */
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
  /** How many commits since the last stable are a major, a minor, a patch, no bump, or reverted. */
  counts: Record<Effect, number>
  tree: (TreeRow & { effect: Effect | null })[]
}

export type Status = Ok<
  'status',
  { branch: string | null; line: string | null; isMonorepo: boolean; packages: PackageStatus[] }
>

/** One item of the release notes, as plain text. */
export interface Entry {
  /** The item's commit. Null for a dependency update or a hand-written changelog line, whose text is Markdown. */
  sha: string | null
  /** The preview that first shipped the change, such as `next.2`. */
  label: string | null
  /** The commit's type, such as `perf`, if the heading that it is listed under does not already say it. */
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
  /** The release's version, or for unreleased commits the version that they would get. */
  version: string | null
  /** The release's date, or null for unreleased commits. */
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
