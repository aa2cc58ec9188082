// Reads the headings of a changelog, as dripip and other tools write them.

import type SemVer from 'semver/classes/semver.js'
import { CODE_FENCE, isClosingFence } from '../plan/commits/parse-body-and-footers.ts'
import { parseStableOrPreview } from '../plan/history/parse-version-tags.ts'
import { isManualTextEndMarker } from './custom-markers-and-checksum.ts'

export interface ChangelogHeading {
  line: number
  level: number
  text: string
}

function stripFormatting(text: string): string {
  return text
    .slice(0, 1000)
    .replace(/<[^<>]*>|(?<=\])\([^()]*\)|[*_`\\]/g, '')
    .replace(/\s/g, ' ')
}

export function isUnreleasedHeading({ text }: ChangelogHeading): boolean {
  return /^\W*(unreleased|not (yet )?released)\b/i.test(stripFormatting(text))
}

/**
 * Returns the version that a changelog heading introduces. A subheading counts too, since some tools write patch
 * versions so, unless it only mentions a version, as "Goes in 2.0.0" does.
 */
export function parseHeadingVersion(heading: ChangelogHeading, versionsLevel: number): SemVer | undefined {
  const [, before = '', version = ''] =
    stripFormatting(heading.text).match(/^(|.*?[^\d.]|.*?v\.)v?(\d+\.\d+\.\d+(?:-[a-z][\w.]*)?)/i) ?? []
  const isMention = heading.level > versionsLevel && /[a-z]\W* \W*v?$/i.test(before.replace(/version|release/i, ''))
  return isMention || isUnreleasedHeading(heading) ? undefined : parseStableOrPreview(version)
}

/** Lists a changelog's headings, except those in code blocks or in people's text between `<!-- @CUSTOM -->` markers. */
export function listChangelogHeadings(lines: readonly string[]): ChangelogHeading[] {
  return scanHeadingsAndFences(lines).headings
}

export function findUnclosedCodeFence(lines: readonly string[]): string | undefined {
  return scanHeadingsAndFences(lines).fence
}

function scanHeadingsAndFences(lines: readonly string[]): { headings: ChangelogHeading[]; fence: string | undefined } {
  const headings: ChangelogHeading[] = []
  let fence: string | undefined
  let beforePair: number | undefined
  for (const [line, content] of lines.entries()) {
    if (/^<!--\s*@CUSTOM/.test(content)) {
      if (isManualTextEndMarker(content) && beforePair !== undefined) headings.length = beforePair
      beforePair = isManualTextEndMarker(content) ? undefined : headings.length
      fence = undefined
    } else if (fence) {
      if (isClosingFence(content, fence)) fence = undefined
    } else {
      fence = content.match(CODE_FENCE)?.[1]
      const heading = parseMarkdownHeading(content, lines[line + 1] ?? '')
      if (heading) headings.push({ line, ...heading })
    }
  }
  return { headings, fence }
}

/** Parses a `#`, HTML or underlined heading. A line indented by two spaces is none, since it belongs to a list item. */
export function parseMarkdownHeading(content: string, next: string): Omit<ChangelogHeading, 'line'> | undefined {
  const [, hashes, text] = content.match(/^ ?(#{1,6})(?:[^\S\r\n]+|(?=\[|v?\d+\.))(\S.*)/) ?? []
  if (hashes && text) return { level: hashes.length, text: text.trimEnd() }
  const [, digit, inner] = content.match(/^<h([1-6])\b[^>]*>(.*)/i) ?? []
  if (digit && inner) return { level: Number(digit), text: inner }
  const underline = /^([^\s*<#-]|\*\*|<a )/.test(content) && next.match(/^(=|-)\1{2,}\s*$/)?.[1]
  return underline ? { level: underline === '=' ? 1 : 2, text: content.trim() } : undefined
}
