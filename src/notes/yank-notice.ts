// The line at the top of a yanked version's page.

import type { VersionTag } from '../plan/history/version-tags.ts'
import { escapeLine } from './escape.ts'

const MARKER = '<!-- dripip:yanked -->'

export function isYankNotice(line: string): boolean {
  return line.startsWith('> ') && line.trimEnd().endsWith(MARKER)
}

export function yankNoticesIn(body: string): string[] {
  return body.split(/\r?\n/).filter(isYankNotice)
}

/** Whether the page says that this package's version is yanked, by itself or with its whole tag. */
export function hasYankNotice(body: string, name: string, tag: VersionTag): boolean {
  const names = [tag.name, `${name}@${tag.version}`]
  return yankNoticesIn(body).some((line) => names.some((what) => line.startsWith(`> **\`${what}\``)))
}

/** `what` names the version, and a page keeps one notice for each. */
export function withYankNotice(body: string, what: string, message: string): string {
  const start = `> **\`${what}\` is yanked.** `
  const rest = body.split('\n').filter((line) => !(isYankNotice(line) && line.startsWith(start)))
  return `${start}${escapeLine(message)} ${MARKER}\n\n${rest.join('\n').trimStart()}`.trimEnd()
}

export function withoutYankNotices(body: string): string {
  const rest = body.split('\n').filter((line) => !isYankNotice(line))
  return yankNoticesIn(body).length > 0 ? rest.join('\n').trimStart() : body
}
