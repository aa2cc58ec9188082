import { parseVersion } from '../plan/history/version-tags.ts'
import { didYouMean } from '../primitives/text.ts'
import { fail } from '../problems/problem.ts'
import type { DeliverOptions, PreviewOrPrOptions } from '../public/options.ts'

const BUMPS = ['major', 'minor', 'patch']

/** Refuses a bad value before anything runs. The library's callers need this as much as the command line's. */
export function checkOptions(options: PreviewOrPrOptions & Pick<DeliverOptions, 'expect'>): void {
  const { releaseAs, maxBump, access, buildNum, number, otp, pr, wait } = options
  const refuse = (flag: string, value: unknown, wanted: string, choices: string[] = []): never =>
    fail(
      'invalid_usage',
      `${flag} cannot be ${JSON.stringify(value)}.`,
      didYouMean(String(value), choices) ?? `Use ${wanted}.`,
    )
  const oneOf = (flag: string, value: string | undefined, choices: string[]): void => {
    if (value !== undefined && !choices.includes(value)) refuse(flag, value, choices.join(' or '), choices)
  }
  oneOf('--max-bump', maxBump, ['minor', 'patch'])
  oneOf('--expect', options.expect, ['preview', 'stable', 'pr'])
  oneOf('--access', access, ['public', 'restricted'])
  if (
    releaseAs !== undefined &&
    !BUMPS.includes(releaseAs) &&
    parseVersion(releaseAs.replace(/^v/, ''))?.prerelease.length !== 0
  ) {
    refuse('--release-as', releaseAs, 'major, minor, patch or a version such as 2.0.0', BUMPS)
  }
  for (const [flag, value] of Object.entries({ '--build-num': buildNum, '--number': number })) {
    if (value !== undefined && !(Number.isInteger(value) && value > 0 && value < 1e15))
      refuse(flag, value, 'a whole number above 0')
  }
  if (wait !== undefined && !(wait >= 0 && wait < 1e6)) refuse('--wait', wait, 'a number of minutes')
  if (otp !== undefined && !/^\w+$/.test(otp))
    fail('invalid_usage', '--otp is not a one-time password.', 'Use the code as it is shown, with no spaces.')
  if (pr === false && number !== undefined)
    fail('invalid_usage', '--number and --no-pr contradict each other.', 'Leave one out.')
}
