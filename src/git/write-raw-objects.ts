// dripip writes its tags and bookkeeping commits as raw git objects. That needs no git identity or signing key, and
// makes no local ref.

import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { withScratchFolder } from '../system/files.ts'
import { type Git, joinInputLines } from './run-git.ts'

const committerCache = new WeakMap<Git, Promise<string | undefined>>()

/** Returns "Name <email> <seconds> +0000", as git writes it in the header of a commit or tag. */
export async function readCommitterLine(git: Git): Promise<string> {
  const configured = committerCache.get(git) ?? git.firstLine(['var', 'GIT_COMMITTER_IDENT'])
  committerCache.set(git, configured)
  const identity = (await configured)?.match(/^.*>/)?.[0] ?? 'dripip <dripip@localhost>'
  return `${identity} ${Math.floor(git.context.now().getTime() / 1000)} +0000`
}

/** Stores each text in the repository as a tag or commit object, and returns the ids. */
export function writeGitObjects(git: Git, type: 'tag' | 'commit', texts: readonly string[]): Promise<string[]> {
  return withScratchFolder((folder) => {
    const files = texts.map((text, index) => {
      const file = join(folder, String(index))
      writeFileSync(file, text)
      return file
    })
    const input = joinInputLines(files)
    return git.lines(['hash-object', '-t', type, '-w', '--no-filters', '--stdin-paths'], { input })
  })
}

/** `object` is the whole text of a tag or commit, with its header. */
export function extractTagOrCommitMessage(object: string): string {
  return object.slice(object.indexOf('\n\n') + 2)
}
