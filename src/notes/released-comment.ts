// The comment that tells a pull request, or an issue, which release has it.

import { ownLines } from '../plan/commits/body.ts'

const MARKER = '<!-- dripip:released -->'
const ITEM = /^- \[?`(\S+)@(\S+?)`.*$/gm
/** Keeps the comment under a forge's limit of 65,536 characters, whatever the names. */
const MOST_PACKAGES = 100
const CLOSES = /\b(?:clos(?:e[sd]?|ing)|fix(?:e[sd])?|resolve[sd]?):? #(\d{1,9})\b/gi

export interface Shipment {
  name: string
  version: string
  /** Of its page. */
  url?: string | undefined
}

/** A reply that quotes the comment has the marker too, but not at its start. */
export function isShippedComment(body: string): boolean {
  return body.startsWith(MARKER)
}

/** Those that a message or a description closes. The notes that bots paste close another project's. */
export function closedIssues(text: string): number[] {
  const lines = text.split('\n')
  const isOwn = ownLines(lines)
  const own = lines.filter((_, index) => isOwn[index]).join('\n')
  return [...own.matchAll(CLOSES)].map(([, number]) => Number(number))
}

/**
 * The comment with these in it, or nothing if it has no need of them. A package keeps its first preview, then
 * its first stable.
 */
export function withShipments(body: string | undefined, shipments: readonly Shipment[]): string | undefined {
  const items = new Map(
    [...(body ?? '').matchAll(ITEM)].map(([line, name, version = '']) => [name, { version, line: line.trimEnd() }]),
  )
  let isChanged = false
  for (const { name, version, url } of shipments) {
    const shown = items.get(name)?.version
    const isNews = shown === undefined ? items.size < MOST_PACKAGES : shown.includes('-') && !version.includes('-')
    if (!isNews) continue
    const spec = `\`${name}@${version}\``
    items.set(name, {
      version,
      line: version.includes('-') ? `- ${spec}, a preview` : `- ${url ? `[${spec}](${url})` : spec}`,
    })
    isChanged = true
  }
  return isChanged
    ? [MARKER, 'This is released in:', '', ...[...items.values()].map(({ line }) => line)].join('\n')
    : undefined
}
