// A commit such as "Bumped v1.0.1" tells a reader of the notes nothing. We recognise one by its words, in any order.

import type { Commit } from '../../plan/commits/parse-commit.ts'

const VERSION_NUMBER_PATTERN = /(?<![\w.])v?\d{1,9}\.\d{1,9}\.\d{1,9}(?:[-+][\w.+-]{0,60}\w)?/g
const RELEASE_WORD = /^((pre)?releas|version|bump|publish|prep|tag|cut|ship|changelog|increment)[a-z]{0,6}$/
const FILLER_WORD =
  /^(to|for|from|of|the|a|an|and|as|is|it|on|up|new|next|now|npm|packages?|json|md|notes|number|set|updat(e[ds]?|ing)|build|mark(ed)?|final|stable|major|minor|patch|skip|ci|v|\d+)$/

/** Whether a commit only announces a version. Any other word, such as a dependency's name, keeps it in the notes. */
export function isVersionBumpCommit({ header, subject, isBreaking }: Commit, packageName: string): boolean {
  if (isBreaking || subject.length > 200) return false
  const text = (header ? `${header.scope ?? ''} ${header.description}` : subject).toLowerCase()
  const rest = text.replace(/:[a-z_]+:/g, ' ').replace(VERSION_NUMBER_PATTERN, ' ')
  const ownWords = splitWords(packageName.toLowerCase())
  const words = splitWords(rest).filter((word) => RELEASE_WORD.test(word) || !ownWords.includes(word))
  if (!words.every((word) => RELEASE_WORD.test(word) || FILLER_WORD.test(word))) return false
  const speaksOfReleasing = words.some((word) => RELEASE_WORD.test(word))
  // These stay in the notes: "fix: publish" is a fix, and "feat: update to 2.0.0" may be about a wrapped tool.
  if (text.search(VERSION_NUMBER_PATTERN) < 0) return speaksOfReleasing && (!header || RELEASE_WORD.test(header.type))
  return speaksOfReleasing || !header || !words.some((word) => word.startsWith('updat'))
}

function splitWords(text: string): string[] {
  return text.match(/[\p{L}\d]+/gu) ?? []
}
