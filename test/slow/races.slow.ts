import fc from 'fast-check'
import { SEED } from '../support/property.ts'
import { expectOrderlyPreviews, racePreviews } from '../support/race.ts'
import { scenario } from '../support/scenario.ts'

const race = fc.tuple(
  fc.array(fc.nat(2), { minLength: 2, maxLength: 4 }),
  fc.array(fc.constantFrom(0, 0, 300, 1500, 4000), { minLength: 7, maxLength: 7 }),
)

for (const [commits, delays] of fc.sample(race, { seed: SEED, numRuns: 20 })) {
  scenario(`previews of the commits ${commits}, with writes held up by ${delays} ms`, async (world) => {
    await expectOrderlyPreviews(world, await racePreviews(world, commits, delays))
  })
}
