// Decides the bump, and the section of the release notes, for each type of commit.

import type SemVer from 'semver/classes/semver.js'
import type { Settings } from '../../project/settings.ts'
import { type Bump, exceeds } from './bump.ts'
import { type Commit, parseCommit } from './commit.ts'
import { applyPreset } from './presets.ts'
import { SECTIONS } from './section-titles.ts'

/** A commit, and what it means under one package's settings. */
export interface Change extends Commit {
  bump: Bump
  /** The section is undefined if the notes leave the commit out, or list it only under BREAKING CHANGES. */
  section: string | undefined
  /** This is set for a line of a hand-written changelog. `prefix` is its heading, unless the section implies that. */
  keptLine?: { prefix: string | undefined }
}

interface Rule {
  bump: Bump
  section: string | undefined
}

const BREAK: Rule = { bump: 'major', section: undefined }
const FEATURE: Rule = { bump: 'minor', section: SECTIONS.features }
const FIX: Rule = { bump: 'patch', section: SECTIONS.fixes }
const CHORE: Rule = { bump: 'none', section: undefined }
const IMPROVEMENT: Rule = { bump: 'patch', section: SECTIONS.improvements }

const RULES = new Map(Object.entries({ feat: FEATURE, feature: FEATURE, fix: FIX, 'fix-series': FIX, chore: CHORE }))

export function toChange(written: Commit, settings: Settings): Change {
  const commit = applyPreset(written, settings.preset)
  const { bump, section } = ruleFor(commit, settings)
  const isBreaking = commit.isBreaking || (bump === 'major' && !!commit.header?.mark?.breaks)
  return { ...commit, isBreaking, bump: isBreaking ? 'major' : bump, section }
}

/**
 * A preset's mark, such as ✨, gets the rule of the type that it stands for. Settings for the mark then override that.
 */
function ruleFor({ header, isMerge, skipsRelease }: Commit, settings: Settings): Rule {
  if (skipsRelease) return CHORE
  if (!header) return isMerge ? CHORE : { bump: settings.untyped ?? 'none', section: SECTIONS.other }
  const { type, scope, mark } = header
  const usual = mark?.breaks ? BREAK : (RULES.get(type) ?? IMPROVEMENT)
  return [type, ...(mark?.spellings ?? [])].reduce((rule, name) => overrideRule(rule, name, scope, settings), usual)
}

function overrideRule(usual: Rule, type: string, scope: string | undefined, { chores, types = {} }: Settings): Rule {
  const isAmong = (names: string[] | undefined, name = ''): boolean =>
    names?.some((candidate) => candidate.toLowerCase() === name.toLowerCase()) ?? false
  const ruleAt = (key: string) => Object.entries(types).find(([name]) => isAmong([name], key))?.[1]
  const scoped = scope ? ruleAt(`${type}(${scope})`) : undefined
  if (!scoped && (isAmong(chores?.types, type) || isAmong(chores?.scopes, scope))) return CHORE
  const own = scoped ? { ...ruleAt(type), ...scoped } : ruleAt(type)
  if (!own) return usual
  const bump = own.bump ?? usual.bump
  return { bump, section: own.section ?? usual.section ?? (bump === 'none' ? undefined : SECTIONS.improvements) }
}

/** Returns the bump that the change causes after `version`. Below 1.0.0, a breaking change is a minor. */
export function bumpFrom(version: SemVer, change: Change): Bump {
  if (version.major > 0) return change.bump
  if (change.body.completesInitialDevelopment) return 'major'
  return exceeds(change.bump, 'minor') ? 'minor' : change.bump
}

/** Any `Word:` can start a line of a body, so such a line counts as a header only if its type is known. */
export function hasKnownType({ header, isBreaking }: Commit, { types = {} }: Settings): boolean {
  return (
    header !== undefined && (isBreaking || !!header.mark || RULES.has(header.type) || Object.hasOwn(types, header.type))
  )
}

/** Finds the commit with the largest bump among those that a squash's body lists, if it exceeds the squash's own. */
export function findUnheardEntry(change: Change, settings: Settings): Change | undefined {
  const top = change.body.listed
    .map((message) => toChange(parseCommit({ message }), settings))
    .filter((entry) => hasKnownType(entry, settings))
    .reduce((best, entry) => (exceeds(entry.bump, best.bump) ? entry : best), change)
  return top === change || change.skipsRelease ? undefined : top
}

/**
 * Returns the change's own type, without a `!`, if that bumps no more than `limit`. Otherwise returns `fix` or `chore`.
 */
export function typeWithin(change: Change, limit: Bump, settings: Settings): string {
  const isWithin = change.header && !exceeds(ruleFor(change, settings).bump, limit)
  return (isWithin && change.header?.type) || (limit === 'none' ? 'chore' : 'fix')
}
