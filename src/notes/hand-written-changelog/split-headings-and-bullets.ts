// Splits a hand-written changelog into headings and entries, and tolerates the loose Markdown that people write.

import {
  CODE_FENCE,
  isClosingFence,
  stripControlCodesAndNormalizeSpaces,
} from '../../plan/commits/parse-body-and-footers.ts'
import { parseMarkdownHeading } from '../parse-changelog-headings.ts'
import { isChangeTypeHeading } from './change-type-of-heading.ts'

/**
 * A piece of a changelog, with its line number from 1. A `fault` is a merge conflict or an unclosed code block or HTML
 * comment, which makes what follows unreliable.
 */
export type ChangelogBlock =
  | { is: 'heading'; line: number; level: number; text: string }
  | { is: 'entry'; line: number; indent: number; isListed: boolean; text: string; body: string[] }
  | { is: 'fault'; line: number; fault: 'conflict' | 'unclosed' }

type BulletBlock = Extract<ChangelogBlock, { is: 'entry' }>

/** A label such as `**Fixed**` counts as a heading that is deeper than any real one. */
const BOLD_LABEL_HEADING_LEVEL = 7
const LIST_MARKER = /^(?:[-*+–—]|\d{1,9}[.)])(?: +|$)|^[•·‣◦] *|^-(?=[^-])/
const LINK_DEFINITION = /^\[([^\]]{1,200})\]: *<?([^\s>]+)/
/**
 * Matches a changelog line that describes no change: a horizontal rule, an underline, only HTML tags, or only a link.
 */
const DECORATION_LINE = /^(?:[-=*_][-=*_ ]{2,}|(?:<[^<>]*> *)+|<summary>.*|\[[^\]]*\]\(\S*\))$/
const VERSION_HEADING = /^##? \[?v?\d+\.\d+\.\d+/

export function splitChangelogIntoBlocks(file: string): { blocks: ChangelogBlock[]; links: Map<string, string> } {
  const lines = file
    .replace(/^\ufeff/, '')
    .split(/\r*\n|\r/)
    .map((line) => stripControlCodesAndNormalizeSpaces(line).replaceAll('\t', '    ').trimEnd())
  const blocks: ChangelogBlock[] = []
  const links = new Map<string, string>()
  let entry: BulletBlock | undefined
  /** The code block or HTML comment that has not ended yet. */
  let open: { line: number; fence: string | undefined } | undefined
  for (const [index, whole] of lines.entries()) {
    const line = index + 1
    const indent = whole.length - whole.trimStart().length
    const text = whole.includes('`') ? whole.trim() : whole.replace(/<!--.{0,500}?-->/g, '').trim()
    const addToBody = (): void => void entry?.body.push(whole.slice(Math.min(indent, entry.indent + 2)))
    if (/^(<{7}|>{7})( |$)/.test(whole)) blocks.push({ is: 'fault', line, fault: 'conflict' })
    // A code block that reaches a version heading was never closed. If we let a later fence close it, the heading would
    // be hidden, and that version's entries would seem new.
    if (open?.fence && VERSION_HEADING.test(whole)) {
      blocks.push({ is: 'fault', line: open.line, fault: 'unclosed' })
      open = undefined
    }
    if (open) {
      if (open.fence) addToBody()
      if (open.fence ? isClosingFence(whole, open.fence) : whole.includes('-->')) open = undefined
      continue
    }
    const fence = text.match(CODE_FENCE)?.[1]
    if (fence || text.startsWith('<!--')) {
      if (fence || !text.includes('-->')) open = { line, fence }
      if (fence) addToBody()
      continue
    }
    const isNested = !!entry && indent >= entry.indent + 2
    const marker = text.match(LIST_MARKER)?.[0]
    const heading = isNested ? undefined : parseHeadingOrBoldLabel(text, marker, lines[index + 1]?.trim() ?? '')
    const [, label, address] = text.match(LINK_DEFINITION) ?? []
    if (label && address) links.set(label.toLowerCase(), address)
    else if (heading) {
      blocks.push({ is: 'heading', line, ...heading })
      entry = undefined
    } else if (!text) entry?.body.push('')
    else if (DECORATION_LINE.test(text) && !isNested && !(entry && lines[index - 1] && text.startsWith('['))) continue
    else if (entry && !marker && entry.body.length === 0) entry.text += ` ${text}`
    else if (entry && (isNested || (!marker && entry.body.at(-1)))) addToBody()
    else {
      entry = { is: 'entry', line, indent, isListed: !!marker, text: text.slice(marker?.length), body: [] }
      blocks.push(entry)
    }
  }
  if (open) blocks.push({ is: 'fault', line: open.line, fault: 'unclosed' })
  return { blocks, links }
}

function parseHeadingOrBoldLabel(
  text: string,
  marker: string | undefined,
  next: string,
): { level: number; text: string } | undefined {
  const heading = marker ? undefined : parseMarkdownHeading(text.replace(/^(#{1,6})(?=[^#\s\d])/, '$1 '), next)
  if (heading) return heading
  const label = text.slice(marker?.length)
  const isSetOff = !marker || /^[*_]|:$/.test(label) || /^[A-Z ]+$/.test(label)
  const isBold = !marker && /^(\*\*|__)[^*_]{1,60}\1:?$/.test(label)
  return isBold || (isSetOff && label.length < 60 && isChangeTypeHeading(label))
    ? { level: BOLD_LABEL_HEADING_LEVEL, text: label }
    : undefined
}
