// What the headings of a hand-kept changelog mean.

export type Kind = 'breaking' | 'feat' | 'fix'

const KINDS: [Kind, RegExp][] = [
  ['breaking', /(?<!\bno[nt]? )\bbreaking\b|\bincompatible\b|\bremov(ed?|als?)\b/],
  ['feat', /\b(add(ed|itions?)?|feat(s|ures?)?)\b|^new$/],
  ['fix', /\b((bug)?fix(e[ds])?|change[ds]?|deprecat(ed|ions?)|security)\b/],
]
const USUAL_TITLE =
  /^(new |bug |breaking )?(breaking|remov(ed|als?)|added|feat(ures?)?|fix(e[ds])?|change[ds]|deprecated|security|wip)$/
const SECTION_TITLE = /^(new |bug |breaking )?(breaking( changes?)?|add(ed)?|feat(s|ures?)?|(bug)?fix(e[ds])?)$/

/** A heading in small letters, without its emoji, links and punctuation. */
export function toWords(heading: string): string {
  const text = heading.slice(0, 200).replace(/:\w+:|<[^<>]*>|\]\([^()]*\)/g, '')
  return (text.toLowerCase().match(/[\p{L}\d]+/gu) ?? []).join(' ')
}

/** Of the headings that an entry is under, outermost first, the one that bumps most. */
export function findDecidingHeading(headings: readonly string[]): { heading: string | undefined; kind: Kind } {
  for (const [kind, pattern] of KINDS) {
    const heading = headings.find((one) => pattern.test(toWords(one)))
    if (heading) return { heading, kind }
  }
  return { heading: headings[0], kind: 'fix' }
}

/** Such a title is a heading of changes however it is written: in bold, before a colon, or at a version's level. */
export function isUsualTitle(text: string): boolean {
  return USUAL_TITLE.test(toWords(text))
}

/** Whether the title of the notes' section says all that this heading does. */
export function isSaidBySection(heading: string): boolean {
  return SECTION_TITLE.test(toWords(heading))
}

export function isWorkInProgress(heading: string): boolean {
  return /\bwip\b|\bwork in progress\b/.test(toWords(heading))
}
