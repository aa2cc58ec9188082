// A channel's name, such as `beta`, becomes a dist-tag, a git tag and part of a version, so it must suit all three.

/** Names that --channel refuses: dripip's own dist-tags, and those such as `x` or `v2` that npm reads as ranges. */
const RESERVED_CHANNEL_NAMES_PATTERN = /^(latest(-.*)?|pr|superseded|v*([xX]|0|[1-9]\d*))$/

export const CHANNEL_PATTERN: RegExp = /^[a-zA-Z][a-zA-Z0-9-]*$/
export const CHANNEL_NAME_ADVICE = 'a name such as "beta" that is not latest, pr, superseded or a version range'

export function isAllowedChannelName(name: string): boolean {
  return CHANNEL_PATTERN.test(name) && !RESERVED_CHANNEL_NAMES_PATTERN.test(name)
}
