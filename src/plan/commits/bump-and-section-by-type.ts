// Decides the bump, and the section of the release notes, for each type of commit.

import type SemVer from 'semver/classes/semver.js'
import type { Settings } from '../../project/settings.ts'
import { SECTION_TITLES } from './notes-section-titles.ts'
import { type Commit, parseCommit } from './parse-commit.ts'
import { reparseCommitWithPreset } from './parse-preset-styles.ts'
import { type Bump, isLargerBump } from './semver-arithmetic.ts'

/** A commit, and what it means under one package's settings. */
export interface Change extends Commit {
  bump: Bump
  /** The commit's section in the release notes, or undefined if it is left out or only under BREAKING CHANGES. */
  section: string | undefined
  /**
   * Set if the change is a line of a hand-written changelog. The prefix is its heading, unless the section says that.
   */
  changelogLine?: { prefix: string | undefined }
}

interface BumpAndNotesSection {
  bump: Bump
  section: string | undefined
}

const BREAKING_RULE: BumpAndNotesSection = { bump: 'major', section: undefined }
const FEATURE_RULE: BumpAndNotesSection = { bump: 'minor', section: SECTION_TITLES.features }
const FIX_RULE: BumpAndNotesSection = { bump: 'patch', section: SECTION_TITLES.fixes }
const CHORE_RULE: BumpAndNotesSection = { bump: 'none', section: undefined }
const OTHER_TYPES_RULE: BumpAndNotesSection = { bump: 'patch', section: SECTION_TITLES.improvements }

const RULES_BY_TYPE = new Map(
  Object.entries({
    feat: FEATURE_RULE,
    feature: FEATURE_RULE,
    fix: FIX_RULE,
    'fix-series': FIX_RULE,
    chore: CHORE_RULE,
  }),
)

export function classifyCommit(written: Commit, settings: Settings): Change {
  const commit = reparseCommitWithPreset(written, settings.preset)
  const { bump, section } = findCommitRule(commit, settings)
  const isBreaking = commit.isBreaking || (bump === 'major' && !!commit.header?.mark?.breaks)
  return { ...commit, isBreaking, bump: isBreaking ? 'major' : bump, section }
}

/** Another commit style's ✨ or `ENH` is treated like the type that it stands for, unless settings name it. */
function findCommitRule({ header, isMerge, skipsRelease }: Commit, settings: Settings): BumpAndNotesSection {
  if (skipsRelease) return CHORE_RULE
  if (!header) return isMerge ? CHORE_RULE : { bump: settings.untyped ?? 'none', section: SECTION_TITLES.other }
  const { type, scope, mark } = header
  const usual = mark?.breaks ? BREAKING_RULE : (RULES_BY_TYPE.get(type) ?? OTHER_TYPES_RULE)
  return [type, ...(mark?.spellings ?? [])].reduce(
    (rule, name) => applyTypeSettings(rule, name, scope, settings),
    usual,
  )
}

function applyTypeSettings(
  usual: BumpAndNotesSection,
  type: string,
  scope: string | undefined,
  { chores, types = {} }: Settings,
): BumpAndNotesSection {
  const isAmong = (names: string[] | undefined, name = ''): boolean =>
    names?.some((candidate) => candidate.toLowerCase() === name.toLowerCase()) ?? false
  const findSetting = (key: string) => Object.entries(types).find(([name]) => isAmong([name], key))?.[1]
  const scoped = scope ? findSetting(`${type}(${scope})`) : undefined
  if (!scoped && (isAmong(chores?.types, type) || isAmong(chores?.scopes, scope))) return CHORE_RULE
  const own = scoped ? { ...findSetting(type), ...scoped } : findSetting(type)
  if (!own) return usual
  const bump = own.bump ?? usual.bump
  return { bump, section: own.section ?? usual.section ?? (bump === 'none' ? undefined : SECTION_TITLES.improvements) }
}

/** Returns the bump that a commit causes on top of a given version. Below 1.0.0, a breaking change is a minor. */
export function getBumpAdjustedForZeroMajor(version: SemVer, change: Change): Bump {
  if (version.major > 0) return change.bump
  if (change.body.completesInitialDevelopment) return 'major'
  return isLargerBump(change.bump, 'minor') ? 'minor' : change.bump
}

/** Any `Word:` can start a line of a body, so such a line counts as a header only if its type is known. */
export function hasKnownType({ header, isBreaking }: Commit, { types = {} }: Settings): boolean {
  return (
    header !== undefined &&
    (isBreaking || !!header.mark || RULES_BY_TYPE.has(header.type) || Object.hasOwn(types, header.type))
  )
}

/** Among the commits that a squash commit's body lists, finds the one that bumps most, if more than the squash does. */
export function findLargerChangeInSquashBody(change: Change, settings: Settings): Change | undefined {
  const top = change.body.listedHeaders
    .map((message) => classifyCommit(parseCommit({ message }), settings))
    .filter((entry) => hasKnownType(entry, settings))
    .reduce((best, entry) => (isLargerBump(entry.bump, best.bump) ? entry : best), change)
  return top === change || change.skipsRelease ? undefined : top
}

/**
 * Picks the type to suggest for a commit that bumps too much: its own if dropping `!` is enough, or `fix` or `chore`.
 */
export function suggestCommitTypeWithinBumpLimit(change: Change, limit: Bump, settings: Settings): string {
  const isWithin = change.header && !isLargerBump(findCommitRule(change, settings).bump, limit)
  return (isWithin && change.header?.type) || (limit === 'none' ? 'chore' : 'fix')
}
