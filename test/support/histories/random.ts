export type Random = ReturnType<typeof seeded>

/** Mulberry32. Each choice depends on the state that the history has reached, which a fixed list of events could not. */
export function seeded(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1)
  function next(): number {
    state = (state + 0x6d2b79f5) | 0
    let bits = Math.imul(state ^ (state >>> 15), state | 1)
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61)
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32
  }
  return {
    chance: (odds: number): boolean => next() < odds,
    pick: <T>(items: readonly T[]): T => items[Math.floor(next() * items.length)],
    weighted<T>(items: [weight: number, item: T][]): T {
      let left = next() * items.reduce((sum, [weight]) => sum + weight, 0)
      for (const [weight, item] of items) {
        left -= weight
        if (left < 0) return item
      }
      throw new Error('No item has any weight.')
    },
  }
}
