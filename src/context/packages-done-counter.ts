import { type Context, runWithProgress } from './context.ts'

/** Below this many packages we show no "(3 of 12 done)", since users can count the progress lines themselves. */
const MIN_PACKAGES_TO_SHOW_DONE_COUNT = 10

/** Adds a count such as "(3 of 12 done)" to the progress lines of a step that many packages go through. */
export class PackagesDoneCounter {
  readonly #context: Context
  readonly #total: number
  #done = 0

  constructor(context: Context, total: number) {
    this.#context = context
    this.#total = total
  }

  get text(): string {
    return this.#total < MIN_PACKAGES_TO_SHOW_DONE_COUNT ? '' : ` (${this.#done} of ${this.#total} done)`
  }

  runCounted<T>(title: () => string, task: () => Promise<T>, isGood?: (result: T) => boolean): Promise<T> {
    const counted = async (): Promise<T> => {
      const result = await task()
      this.#done++
      return result
    }
    return runWithProgress(this.#context, () => title() + this.text, counted, isGood)
  }
}
