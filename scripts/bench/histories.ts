import type { ImportedCommit } from '../../test/support/fast-import.ts'

export interface Size {
  commits: number
  tags: number
  unreleased: number
}

export const USUAL: Size = { commits: 2000, tags: 200, unreleased: 50 }
export const TENFOLD: Size = { commits: 20_000, tags: 2000, unreleased: 500 }

const TYPES = ['feat', 'fix', 'fix(core)', 'chore', 'docs']

function messageOf(index: number): string {
  return `${TYPES[index % TYPES.length]}: change number ${index}\n\nIt says why in a sentence of ordinary length.\n`
}

/** Commits that add up to a minor release. */
export function series(length: number): ImportedCommit[] {
  return Array.from({ length }, (_, index) => ({ message: messageOf(index) }))
}

/** One package, tagged v1.1.0 to v1.<tags>.0 at even steps. */
export function packageHistory({ commits, tags, unreleased }: Size): ImportedCommit[] {
  const released = series(commits - unreleased)
  for (let minor = 1; minor <= tags; minor++) {
    Object.assign(released[Math.ceil((minor * released.length) / tags) - 1] ?? {}, { tags: [`v1.${minor}.0`] })
  }
  return [...released, ...series(unreleased)]
}

/** Each commit changes one member. The first member was last released early on, so nearly all of history is read. */
export function workspaceHistory(names: readonly string[], { commits, tags, unreleased }: Size): ImportedCommit[] {
  const history = series(commits).map((commit, index): ImportedCommit => {
    const member = (index + Math.floor(index / names.length)) % names.length
    return { ...commit, files: { [`packages/m${member}/change.txt`]: String(index) }, tags: [] }
  })
  const each = tags / names.length
  for (const [member, name] of names.entries()) {
    const last = member === 0 ? each * 2 : commits - unreleased
    for (let minor = 1; minor <= each; minor++)
      history[Math.ceil((minor * last) / each) - 1]?.tags?.push(`${name}@1.${minor}.0`)
  }
  return history
}
