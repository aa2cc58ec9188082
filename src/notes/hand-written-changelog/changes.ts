// Treats each bullet added to a hand-written changelog like a commit, so that it decides the next version.

import type SemVer from 'semver/classes/semver.js'
import { parseCommitBody } from '../../plan/commits/body.ts'
import type { Commit } from '../../plan/commits/commit.ts'
import { type Change, classifyCommit } from '../../plan/commits/commit-types.ts'
import type { ChangelogFault, HandWrittenChangelog } from '../../plan/history/hand-written-changelog.ts'
import type { Settings } from '../../project/settings.ts'
import { isImpliedBySectionTitle, normalizeHeading } from './entry-types.ts'
import {
  type ChangelogPosition,
  findAddedChangelogEntries,
  type HandWrittenEntry,
  isAboveVersions,
  type ParsedChangelog,
} from './read.ts'

/** A changelog as it was at the last stable, and as it is now. */
interface ChangelogComparison {
  file: string
  before: ParsedChangelog
  after: ParsedChangelog
  /** Whether a version is not released yet. People often rename the Unreleased heading to it just before a release. */
  isUpcoming: (version: SemVer) => boolean
  findCommit: (entry: HandWrittenEntry) => Commit
}

export function compareChangelogs(comparison: ChangelogComparison, settings: Settings): HandWrittenChangelog {
  const { file, before, after, isUpcoming, findCommit } = comparison
  const isPending = (place: ChangelogPosition): boolean =>
    typeof place === 'string' ? place === 'unreleased' : isUpcoming(place)
  const added = findAddedChangelogEntries(before, after, isPending)
  const strays = findAddedChangelogEntries(before, after, (place) => place === 'stray')
  const faults: ChangelogFault[] = [
    ...after.marks.filter(
      ({ is, place }) => is === 'conflict' || isPending(place) || (is === 'unclosed' && isAboveVersions(place)),
    ),
    ...strays.map(({ line }) => ({ line, is: 'stray' }) as const),
    ...added.flatMap(({ line, heading }) => (heading || settings.untyped ? [] : ({ line, is: 'untyped' } as const))),
  ]
  const named = added.find(({ place }) => typeof place !== 'string')?.place
  return {
    file,
    lines: added.map((entry) => convertEntryToChange(entry, findCommit(entry), settings)),
    faults: faults.sort((a, b) => a.line - b.line),
    namedVersion: typeof named === 'string' ? undefined : named,
  }
}

function convertEntryToChange(
  { kind, heading, scope, text, body }: HandWrittenEntry,
  commit: Commit,
  settings: Settings,
): Change {
  const words = normalizeHeading(heading ?? '')
  const mark = { spellings: [words], breaks: kind === 'breaking' }
  const { sha, author, email, pullRequest } = commit
  const written: Commit = {
    ...{ sha, author, email, pullRequest, isMerge: false, isBreaking: false, skipsRelease: false },
    message: text,
    subject: text,
    header: heading ? { type: kind, scope, description: text, isBreaking: false, mark } : undefined,
    body: { ...parseCommitBody([]), text: body },
  }
  const change = classifyCommit(written, { ...settings, preset: undefined })
  const isImplied = !heading || isImpliedBySectionTitle(heading) || normalizeHeading(change.section ?? '') === words
  return { ...change, changelogLine: { prefix: isImplied ? undefined : words } }
}
