// Finds the version that each entry of a hand-written changelog is under, and which entries are new.

import type SemVer from 'semver/classes/semver.js'
import { isUnreleasedHeading, parseHeadingVersion } from '../parse-changelog-headings.ts'
import {
  type ChangelogChangeType,
  findHighestBumpHeading,
  isChangeTypeHeading,
  isWorkInProgressHeading,
  toLowerCaseWords,
} from './change-type-of-heading.ts'
import { type ChangelogBlock, splitChangelogIntoBlocks } from './split-headings-and-bullets.ts'

/**
 * Where a changelog line is: under a version, under Unreleased, or under a version that is not semver (`old`).
 * Elsewhere above the versions, it is a misplaced change (`stray`) or introductory text (`intro`).
 */
export type EnclosingChangelogSection = 'intro' | 'unreleased' | 'stray' | 'old' | SemVer

export interface ChangelogBullet {
  line: number
  place: EnclosingChangelogSection
  kind: ChangelogChangeType
  /**
   * The heading, such as "Added", that gives this change its type. Another, such as a component's name, is its scope.
   */
  heading: string | undefined
  scope: string | undefined
  text: string
  body: string
  /** The change's text without formatting, so that it does not seem new after a formatter rewrites the changelog. */
  key: string
}

export interface ParsedChangelog {
  entries: ChangelogBullet[]
  marks: { line: number; place: EnclosingChangelogSection; is: 'conflict' | 'unclosed' | 'wip' }[]
}

type HeadingBlock = Extract<ChangelogBlock, { is: 'heading' }>

const NO_CHANGES_PLACEHOLDER_TEXT =
  /^(|n a|none|nil|empty|tb[ad]|todo|nothing( here| new)?( yet)?|no (\w+ )?changes?( yet)?)$/
const BREAKING_LABEL = /^(?=\W)[^\p{L}\d`]{1,8}breaking(?: changes?)?[*_\]):]+ *|^breaking(?: changes?)?: */iu

export function parseHandWrittenChangelog(text: string): ParsedChangelog {
  const { blocks, links } = splitChangelogIntoBlocks(text)
  const hasUnreleased = blocks.some((block) => block.is === 'heading' && isUnreleasedSectionHeading(block))
  const file: ParsedChangelog = { entries: [], marks: [] }
  let section: { place: EnclosingChangelogSection; level: number } = {
    place: hasUnreleased ? 'intro' : 'stray',
    level: 2,
  }
  let above: HeadingBlock[] = []
  for (const block of blocks) {
    const { line } = block
    if (block.is === 'heading') {
      const place = findSectionStartedByHeading(block, section)
      if (place) section = { place, level: block.level }
      above = place ? [] : [...above.filter(({ level }) => level < block.level), block]
      // A "WIP" heading above the versions may stand in for Unreleased, so we treat it as being in that section.
      if (isWorkInProgressHeading(block.text))
        file.marks.push({
          line,
          place: isOutsideVersionAndUnreleasedSections(section.place) ? 'unreleased' : section.place,
          is: 'wip',
        })
    } else if (block.is === 'fault') file.marks.push({ line, place: section.place, is: block.fault })
    else if (!NO_CHANGES_PLACEHOLDER_TEXT.test(toLowerCaseWords(block.text)) || block.body.some(Boolean)) {
      const place = section.place === 'stray' && !block.isListed ? 'intro' : section.place
      file.entries.push({ line, place, ...parseChangelogBullet(block, above, links) })
    }
  }
  return file
}

export function isOutsideVersionAndUnreleasedSections(place: EnclosingChangelogSection): boolean {
  return place === 'intro' || place === 'stray'
}

function isUnreleasedSectionHeading(heading: HeadingBlock): boolean {
  return isUnreleasedHeading(heading) || /^v?\d.*\bunreleased\b/.test(toLowerCaseWords(heading.text))
}

/** Returns the part of the changelog that a heading starts, or undefined if it stays in the current part. */
function findSectionStartedByHeading(
  heading: HeadingBlock,
  { place, level }: { place: EnclosingChangelogSection; level: number },
): EnclosingChangelogSection | undefined {
  const isDeeper = heading.level > level
  if (isUnreleasedSectionHeading(heading)) return place === 'unreleased' && isDeeper ? undefined : 'unreleased'
  const version = parseHeadingVersion(heading, level)
  if (version) return version
  if (/^\W*(v|version )?\d+[.-]\d/i.test(heading.text)) return 'old'
  const belongs = isDeeper || isChangeTypeHeading(heading.text)
  return place === 'unreleased' && !belongs ? 'stray' : undefined
}

function parseChangelogBullet(
  block: Extract<ChangelogBlock, { is: 'entry' }>,
  above: readonly HeadingBlock[],
  links: ReadonlyMap<string, string>,
): Omit<ChangelogBullet, 'line' | 'place'> {
  const titles = above.map(({ text }) => text.replace(/^[\s*_]+|[\s*_:#]+$/g, ''))
  const own = findHighestBumpHeading(titles)
  const { heading, kind } = BREAKING_LABEL.test(block.text) ? findHighestBumpHeading(['Breaking']) : own
  const text = block.text.replace(BREAKING_LABEL, '')
  const body = block.body.join('\n').replace(/^\n+/, '').trimEnd()
  const plain = `${text}\n${body}`.replace(/\]\([^()\s]*\)|^ *(?:[-*+•]|\d+[.)]) /gm, '').replace(/[\s*_`\\[\]<>]/g, '')
  return {
    kind,
    heading,
    scope: titles.find((title) => title !== own.heading && !isChangeTypeHeading(title)),
    text: inlineReferenceLinks(text, links),
    body: inlineReferenceLinks(body, links),
    key: `${kind} ${plain.toLowerCase().replace(/\.$/, '')}`,
  }
}

/** Makes a reference link such as `[#12]` inline, since the notes lack the changelog's link definitions. */
function inlineReferenceLinks(text: string, links: ReadonlyMap<string, string>): string {
  return text.replace(/`[^`]*`|\[([^[\]]{1,200})\](?:\[([^[\]]{0,200})\])?(?!\()/g, (whole, words = '', label) => {
    const address = links.get((label || words).toLowerCase())
    return address ? `[${words}](${address})` : whole
  })
}

/**
 * Lists the bullets that a changelog has gained between two of its revisions, in the wanted parts of the file. Whole
 * files are compared, so a bullet that only moved is not new, but a second copy of one is.
 */
export function findAddedChangelogBullets(
  before: ParsedChangelog,
  after: ParsedChangelog,
  isWanted: (place: EnclosingChangelogSection) => boolean,
): ChangelogBullet[] {
  const surplus = new Map<string, number>()
  const add = (key: string, amount: number): number => surplus.set(key, (surplus.get(key) ?? 0) + amount).get(key) ?? 0
  for (const { key } of after.entries) add(key, 1)
  for (const { key } of before.entries) add(key, -1)
  return after.entries.filter(({ key, place }) => isWanted(place) && add(key, -1) >= 0)
}
