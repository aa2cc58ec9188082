type ConcurrencyLimiter = <T>(task: () => Promise<T>) => Promise<T>

/** Lets at most `slots` tasks run at once, in the order that they come. */
export function createConcurrencyLimiter(slots: number): ConcurrencyLimiter {
  const waiting: (() => void)[] = []
  let free = slots
  return async (task) => {
    if (free > 0) free--
    else await new Promise<void>((resolve) => waiting.push(resolve))
    try {
      return await task()
    } finally {
      const next = waiting.shift()
      if (next) next()
      else free++
    }
  }
}

export function mapConcurrently<T, R>(items: readonly T[], slots: number, task: (item: T) => Promise<R>): Promise<R[]> {
  const limit = createConcurrencyLimiter(slots)
  return Promise.all(items.map((item) => limit(() => task(item))))
}

/** Maps items concurrently. After a failure no more tasks start, and the error is thrown once the running ones end. */
export async function mapConcurrentlyUntilFailure<T, R>(
  items: readonly T[],
  slots: number,
  task: (item: T) => Promise<R>,
): Promise<R[]> {
  const errors: unknown[] = []
  const results = await mapConcurrently(items, slots, async (item) =>
    errors.length > 0 ? undefined : task(item).catch((error: unknown) => void errors.push(error)),
  )
  if (errors.length > 0) throw errors[0]
  return results as R[]
}

export function computeOnce<T>(work: () => T): () => T {
  let result: { value: T } | undefined
  return () => {
    result ??= { value: work() }
    return result.value
  }
}
