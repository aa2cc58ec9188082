import { getOrCreate } from '../../primitives/collections.ts'

/**
 * HEAD's history, or enough of its newest commits. A commit that the graph lacks counts as older than all that it has.
 * Internally commits are numbers, for speed, since a monorepo walks the graph once for each member.
 */
export class CommitGraph {
  /** All the commits, with children before their parents. */
  readonly shas: string[]
  readonly #index: Map<string, number>
  readonly #ancestry: readonly (readonly string[])[]
  readonly #parents: number[][]
  readonly #reached = new Map<string | undefined, Uint8Array>()
  readonly #prefixes = new Map<number, Set<string>>()

  constructor(ancestry: readonly (readonly [string, ...string[]])[]) {
    this.#ancestry = ancestry
    this.shas = ancestry.map(([sha]) => sha)
    this.#index = new Map(this.shas.map((sha, index) => [sha, index]))
    this.#parents = ancestry.map(([, ...parents]) => parents.flatMap((parent) => this.#index.get(parent) ?? []))
  }

  has(sha: string): boolean {
    return this.#index.has(sha)
  }

  hasShaPrefix(prefix: string): boolean {
    const collect = (): Set<string> => new Set(this.shas.map((sha) => sha.slice(0, prefix.length)))
    return getOrCreate(this.#prefixes, prefix.length, collect).has(prefix)
  }

  listParents(sha: string): string[] {
    return this.#ancestry[this.#index.get(sha) ?? -1]?.slice(1) ?? []
  }

  /** Returns a row for each commit: its sha, followed by its parents. */
  listAncestry(shas: readonly string[]): [string, ...string[]][] {
    return shas.map((sha) => [sha, ...this.listParents(sha)])
  }

  /** Whether a commit is in HEAD's history, but not in that of the base commit. */
  isAfter(base: string | undefined, sha: string): boolean {
    return this.#markReached(base)[this.#index.get(sha) ?? -1] === 0
  }

  /** Lists the commits that are missing from the history of at least one of the given commits. */
  listCommitsAfter(bases: readonly (string | undefined)[]): string[] {
    const reaches = [...new Set(bases)].map((base) => this.#markReached(base))
    return this.shas.filter((_, index) => reaches.some((reached) => reached[index] === 0))
  }

  /** Sorts commits so that children come before their parents. */
  sortNewestFirst(shas: Iterable<string>): string[] {
    return [...shas].sort((a, b) => (this.#index.get(a) ?? 0) - (this.#index.get(b) ?? 0))
  }

  /** Maps each commit to the first of the given commits whose history has it, visiting each commit only once. */
  mapToFirstReachingTip<T extends { commit: string }>(tips: readonly T[]): Map<string, T> {
    const seen = new Uint8Array(this.shas.length)
    const firsts = new Map<string, T>()
    for (const tip of tips) this.#walk(tip.commit, seen, (index) => firsts.set(this.shas[index] as string, tip))
    return firsts
  }

  /** Lists the commits that a merge added to its first parent. */
  listMergedCommits(merge: string): string[] {
    const seen = new Uint8Array(this.shas.length)
    const [first, ...others] = this.listParents(merge)
    const added: string[] = []
    this.#walk(first, seen)
    for (const parent of others) this.#walk(parent, seen, (index) => added.push(this.shas[index] as string))
    return added
  }

  #markReached(sha: string | undefined): Uint8Array {
    return getOrCreate(this.#reached, sha, () => this.#walk(sha, new Uint8Array(this.shas.length)))
  }

  #walk(from: string | undefined, seen: Uint8Array, visit?: (index: number) => void): Uint8Array {
    const stack = [this.#index.get(from ?? '')]
    for (let index = stack.pop(); index !== undefined; index = stack.pop()) {
      if (seen[index]) continue
      seen[index] = 1
      visit?.(index)
      for (const parent of this.#parents[index] ?? []) stack.push(parent)
    }
    return seen
  }
}
