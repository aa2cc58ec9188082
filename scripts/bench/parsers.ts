import { PARSERS } from '../../test/support/parsers.ts'
import type { Figures } from './measure.ts'

const SIZE = 25_000

/** Each parser reads a run of each of its tokens after each opener. Linear work takes four times as long, and not 16. */
export async function parserGrowth(): Promise<Figures[]> {
  return Object.entries(PARSERS).flatMap(([name, { read, openers, tokens }]) =>
    [SIZE, 4 * SIZE].map((size) => {
      const texts = openers.flatMap((opener) =>
        tokens.map((token) => `${opener}${token.repeat(size / token.length)} x y`),
      )
      const start = performance.now()
      for (const text of texts) read(text)
      return { name: `${name}, ${size} characters`, ms: performance.now() - start, megabytes: undefined }
    }),
  )
}
