// Builds the comment that tells a pull request or an issue which release contains it.

import { flagLinesOutsidePastedBlocks } from '../plan/commits/parse-body-and-footers.ts'

const RELEASED_COMMENT_MARKER = '<!-- dripip:released -->'
const VERSION_LIST_ITEM = /^- \[?`(\S+)@(\S+?)`.*$/gm
/** We list at most this many packages, to keep a pull request comment under the limit of 65,536 characters. */
const MAX_LISTED_PACKAGES = 100
const ISSUE_CLOSING_PHRASE = /\b(?:clos(?:e[sd]?|ing)|fix(?:e[sd])?|resolve[sd]?):? #(\d{1,9})\b/gi

export interface VersionInReleasedComment {
  name: string
  version: string
  /** The URL of the version's release page. */
  url?: string | undefined
}

/** Whether this is dripip's "This is released in" comment. A reply that quotes it has our marker, but not first. */
export function isReleasedComment(body: string): boolean {
  return body.startsWith(RELEASED_COMMENT_MARKER)
}

/** Finds the issues that a text closes, as in "Fixes #12". It skips what a bot pasted from another project's notes. */
export function parseIssueNumbersClosedByText(text: string): number[] {
  const lines = text.split('\n')
  const isOwn = flagLinesOutsidePastedBlocks(lines)
  const own = lines.filter((_, index) => isOwn[index]).join('\n')
  return [...own.matchAll(ISSUE_CLOSING_PHRASE)].map(([, number]) => Number(number))
}

/**
 * Adds versions to a pull request's or issue's "This is released in" comment, or returns undefined if it would not
 * change. Each package shows its first preview, until its first stable replaces that.
 */
export function addVersionsToReleasedComment(
  body: string | undefined,
  versions: readonly VersionInReleasedComment[],
): string | undefined {
  const listed = [...(body ?? '').matchAll(VERSION_LIST_ITEM)]
  const items = new Map(listed.map(([line, name, version = '']) => [name, { version, line: line.trimEnd() }]))
  let isChanged = false
  for (const { name, version, url } of versions) {
    const shown = items.get(name)?.version
    const isNews =
      shown === undefined ? items.size < MAX_LISTED_PACKAGES : shown.includes('-') && !version.includes('-')
    if (!isNews) continue
    const spec = `\`${name}@${version}\``
    const line = version.includes('-') ? `- ${spec}, a preview` : `- ${url ? `[${spec}](${url})` : spec}`
    items.set(name, { version, line })
    isChanged = true
  }
  return isChanged
    ? [RELEASED_COMMENT_MARKER, 'This is released in:', '', ...[...items.values()].map(({ line }) => line)].join('\n')
    : undefined
}
