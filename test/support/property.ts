import fc from 'fast-check'

/** Seeded, so that a failure repeats. DRIPIP_TEST_SEED tries other cases. */
export const SEED = Number(process.env.DRIPIP_TEST_SEED ?? 20261221)

export function forAll<T>(arbitrary: fc.Arbitrary<T>, check: (value: T) => void, numRuns = 200): void {
  fc.assert(fc.property(arbitrary, check), { seed: SEED, numRuns })
}
