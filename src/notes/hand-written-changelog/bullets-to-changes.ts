// Treats each bullet added to a hand-written changelog like a commit, so that it decides the next version.

import type SemVer from 'semver/classes/semver.js'
import { type Change, classifyCommit } from '../../plan/commits/bump-and-section-by-type.ts'
import { parseCommitBody } from '../../plan/commits/parse-body-and-footers.ts'
import type { Commit } from '../../plan/commits/parse-commit.ts'
import type { ChangelogFault, HandWrittenChangelog } from '../../plan/history/bump-from-hand-written-changelog.ts'
import type { Settings } from '../../project/settings.ts'
import { isHeadingRedundantInNotes, toLowerCaseWords } from './change-type-of-heading.ts'
import {
  type ChangelogBullet,
  type EnclosingChangelogSection,
  findAddedChangelogBullets,
  isOutsideVersionAndUnreleasedSections,
  type ParsedChangelog,
} from './parse-and-find-added-bullets.ts'

/** A changelog as it was at the last stable, and as it is now. */
interface ChangelogsToCompare {
  file: string
  before: ParsedChangelog
  after: ParsedChangelog
  /** Whether a version is not released yet. People often rename the Unreleased heading to it just before a release. */
  isUpcoming: (version: SemVer) => boolean
  findCommit: (entry: ChangelogBullet) => Commit
}

export function deriveChangesFromAddedChangelogBullets(
  comparison: ChangelogsToCompare,
  settings: Settings,
): HandWrittenChangelog {
  const { file, before, after, isUpcoming, findCommit } = comparison
  const isPending = (place: EnclosingChangelogSection): boolean =>
    typeof place === 'string' ? place === 'unreleased' : isUpcoming(place)
  const added = findAddedChangelogBullets(before, after, isPending)
  const strays = findAddedChangelogBullets(before, after, (place) => place === 'stray')
  const faults: ChangelogFault[] = [
    ...after.marks.filter(
      ({ is, place }) =>
        is === 'conflict' || isPending(place) || (is === 'unclosed' && isOutsideVersionAndUnreleasedSections(place)),
    ),
    ...strays.map(({ line }) => ({ line, is: 'stray' }) as const),
    ...added.flatMap(({ line, heading }) => (heading || settings.untyped ? [] : ({ line, is: 'untyped' } as const))),
  ]
  const named = added.find(({ place }) => typeof place !== 'string')?.place
  return {
    file,
    lines: added.map((entry) => convertChangelogBulletToChange(entry, findCommit(entry), settings)),
    faults: faults.sort((a, b) => a.line - b.line),
    namedVersion: typeof named === 'string' ? undefined : named,
  }
}

function convertChangelogBulletToChange(
  { kind, heading, scope, text, body }: ChangelogBullet,
  commit: Commit,
  settings: Settings,
): Change {
  const words = toLowerCaseWords(heading ?? '')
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
  const isImplied = !heading || isHeadingRedundantInNotes(heading) || toLowerCaseWords(change.section ?? '') === words
  return { ...change, changelogLine: { prefix: isImplied ? undefined : words } }
}
