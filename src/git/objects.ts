// Tags and records are written as plain objects. That needs no git identity and no signing key, and makes no local ref.

import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { withScratchFolder } from '../system/files.ts'
import { asInput, type Git } from './git.ts'

const identities = new WeakMap<Git, Promise<string | undefined>>()

/** Who makes an object, and when, as git writes that in its header. */
export async function readSignature(git: Git): Promise<string> {
  const asked = identities.get(git) ?? git.ask(['var', 'GIT_COMMITTER_IDENT'])
  identities.set(git, asked)
  const identity = (await asked)?.match(/^.*>/)?.[0] ?? 'dripip <dripip@localhost>'
  return `${identity} ${Math.floor(git.context.now().getTime() / 1000)} +0000`
}

/** Stores the texts as objects, and gives their ids. */
export function writeObjects(git: Git, type: 'tag' | 'commit', texts: readonly string[]): Promise<string[]> {
  return withScratchFolder((folder) => {
    const files = texts.map((text, index) => {
      const file = join(folder, String(index))
      writeFileSync(file, text)
      return file
    })
    return git.lines(['hash-object', '-t', type, '-w', '--no-filters', '--stdin-paths'], { input: asInput(files) })
  })
}

/** The message of a tag or a commit, from the object's whole text. */
export function messageIn(object: string): string {
  return object.slice(object.indexOf('\n\n') + 2)
}
