// The commands of the manual, as a reader would copy them.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './installed-package.ts'

/** The shell blocks under each heading of a page. Those above the first heading are under ''. */
export function readShellBlocks(page: string): Record<string, string[]> {
  const sections = `\n${readFileSync(join(ROOT, page), 'utf8')}`.split(/^## /m)
  const blocksIn = (section: string) =>
    [...section.matchAll(/^ *```sh\n(.*?)^ *```/gms)].map(([, code]) => code.replace(/^ +/gm, '').trim())
  return Object.fromEntries(sections.map((section) => [section.split('\n', 1)[0], blocksIn(section)]))
}
