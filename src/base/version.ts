/** The version that is checked in. Real versions live in tags, and are stamped in while packing. */
export const PLACEHOLDER = '0.0.0-dripip'

/** Defined by scripts/bundle.ts from package.json. */
declare const BUILT_VERSION: string | undefined

export const OWN_VERSION: string = typeof BUILT_VERSION === 'string' ? BUILT_VERSION : PLACEHOLDER
