// Decides whether a heading in a hand-written changelog, such as "Added", means a breaking change, feature or fix.

export type ChangelogChangeType = 'breaking' | 'feat' | 'fix'

const HEADING_PATTERNS_BY_TYPE: [ChangelogChangeType, RegExp][] = [
  ['breaking', /(?<!\bno[nt]? )\bbreaking\b|\bincompatible\b|\bremov(ed?|als?)\b/],
  ['feat', /\b(add(ed|itions?)?|feat(s|ures?)?)\b|^new$/],
  ['fix', /\b((bug)?fix(e[ds])?|change[ds]?|deprecat(ed|ions?)|security)\b/],
]
const CHANGE_TYPE_HEADING =
  /^(new |bug |breaking )?(breaking|remov(ed|als?)|added|feat(ures?)?|fix(e[ds])?|change[ds]|deprecated|security|wip)$/
const HEADING_REDUNDANT_IN_NOTES =
  /^(new |bug |breaking )?(breaking( changes?)?|add(ed)?|feat(s|ures?)?|(bug)?fix(e[ds])?)$/

/** Returns a heading in lower case, without its emoji, links and punctuation. */
export function toLowerCaseWords(heading: string): string {
  const text = heading.slice(0, 200).replace(/:\w+:|<[^<>]*>|\]\([^()]*\)/g, '')
  return (text.toLowerCase().match(/[\p{L}\d]+/gu) ?? []).join(' ')
}

/** Of the headings above a changelog bullet (outermost first), picks the one that raises the version most. */
export function findHighestBumpHeading(headings: readonly string[]): {
  heading: string | undefined
  kind: ChangelogChangeType
} {
  for (const [kind, pattern] of HEADING_PATTERNS_BY_TYPE) {
    const heading = headings.find((one) => pattern.test(toLowerCaseWords(one)))
    if (heading) return { heading, kind }
  }
  return { heading: headings[0], kind: 'fix' }
}

/** A title such as "Fixed" is a heading however it is written: in bold, before a colon, or at a version's level. */
export function isChangeTypeHeading(text: string): boolean {
  return CHANGE_TYPE_HEADING.test(toLowerCaseWords(text))
}

/** Whether a heading, such as "Added", says no more than the title of its section in the notes. */
export function isHeadingRedundantInNotes(heading: string): boolean {
  return HEADING_REDUNDANT_IN_NOTES.test(toLowerCaseWords(heading))
}

export function isWorkInProgressHeading(heading: string): boolean {
  return /\bwip\b|\bwork in progress\b/.test(toLowerCaseWords(heading))
}
