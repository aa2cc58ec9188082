// Decides which bump each heading of a hand-kept changelog stands for.

export type Kind = 'breaking' | 'feat' | 'fix'

const HEADING_PATTERNS_BY_TYPE: [Kind, RegExp][] = [
  ['breaking', /(?<!\bno[nt]? )\bbreaking\b|\bincompatible\b|\bremov(ed?|als?)\b/],
  ['feat', /\b(add(ed|itions?)?|feat(s|ures?)?)\b|^new$/],
  ['fix', /\b((bug)?fix(e[ds])?|change[ds]?|deprecat(ed|ions?)|security)\b/],
]
const USUAL_TITLE =
  /^(new |bug |breaking )?(breaking|remov(ed|als?)|added|feat(ures?)?|fix(e[ds])?|change[ds]|deprecated|security|wip)$/
const SECTION_TITLE = /^(new |bug |breaking )?(breaking( changes?)?|add(ed)?|feat(s|ures?)?|(bug)?fix(e[ds])?)$/

/** Returns a heading in lower case, without its emoji, links and punctuation. */
export function toWords(heading: string): string {
  const text = heading.slice(0, 200).replace(/:\w+:|<[^<>]*>|\]\([^()]*\)/g, '')
  return (text.toLowerCase().match(/[\p{L}\d]+/gu) ?? []).join(' ')
}

/** Picks the heading with the highest bump. `headings` are those that an entry is under, outermost first. */
export function findDecidingHeading(headings: readonly string[]): { heading: string | undefined; kind: Kind } {
  for (const [kind, pattern] of HEADING_PATTERNS_BY_TYPE) {
    const heading = headings.find((one) => pattern.test(toWords(one)))
    if (heading) return { heading, kind }
  }
  return { heading: headings[0], kind: 'fix' }
}

/**
 * A usual title, such as "Fixed", counts as a heading however it is written: in bold, before a colon, or at a version's
 * level.
 */
export function isUsualTitle(text: string): boolean {
  return USUAL_TITLE.test(toWords(text))
}

/** Whether a heading, such as "Added", says no more than the title of its section in the notes. */
export function isSaidBySection(heading: string): boolean {
  return SECTION_TITLE.test(toWords(heading))
}

export function isWorkInProgress(heading: string): boolean {
  return /\bwip\b|\bwork in progress\b/.test(toWords(heading))
}
