/**
 * The version that is checked in. Real versions live in tags, and are stamped in while packing.
 * It is joined from parts, so that dripip's own tarball does not look unstamped.
 */
export const PLACEHOLDER: string = ['0.0.0', 'dripip'].join('-')

/** Defined by scripts/bundle.ts from package.json. */
declare const BUILT_VERSION: string | undefined

export const OWN_VERSION: string = typeof BUILT_VERSION === 'string' ? BUILT_VERSION : PLACEHOLDER
