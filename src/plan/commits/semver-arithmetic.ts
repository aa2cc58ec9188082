import SemVer from 'semver/classes/semver.js'

const BUMPS_ASCENDING = ['none', 'patch', 'minor', 'major'] as const
export type Bump = (typeof BUMPS_ASCENDING)[number]

export const ZERO_VERSION = new SemVer('0.0.0')

export function isLargerBump(bump: Bump, limit: Bump): boolean {
  return BUMPS_ASCENDING.indexOf(bump) > BUMPS_ASCENDING.indexOf(limit)
}

export function applyBump(version: SemVer, bump: Bump): SemVer {
  return bump === 'none' ? version : new SemVer(version.version).inc(bump)
}

export function getBumpBetween(from: SemVer, to: SemVer): Bump {
  if (to.major !== from.major) return 'major'
  if (to.minor !== from.minor) return 'minor'
  return to.patch === from.patch ? 'none' : 'patch'
}

/** Returns `1.2.0` for `1.2.0-next.4`. */
export function stripPreRelease({ major, minor, patch }: SemVer): SemVer {
  return new SemVer(`${major}.${minor}.${patch}`)
}

export function pickHighestVersion(first: SemVer, ...rest: (SemVer | undefined)[]): SemVer {
  return rest.reduce<SemVer>((best, version) => (version && version.compare(best) > 0 ? version : best), first)
}
