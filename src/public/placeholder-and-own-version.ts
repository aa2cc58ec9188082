/**
 * The version that stays in package.json, while real versions live in git tags. The string is joined from parts, since
 * dripip's own tarball would otherwise fail the check for a leftover placeholder.
 */
export const PLACEHOLDER_VERSION: string = ['0.0.0', 'dripip'].join('-')

/** dripip's own version, which scripts/bundle.ts fills in from package.json when it builds dripip. */
declare const BUILT_VERSION: string | undefined

export const DRIPIP_VERSION: string = typeof BUILT_VERSION === 'string' ? BUILT_VERSION : PLACEHOLDER_VERSION
