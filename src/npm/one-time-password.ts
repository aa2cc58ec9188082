import { createConcurrencyLimiter } from '../primitives/concurrency-and-lazy-values.ts'
import type { ProcessResult } from '../system/run-child-process.ts'
import { parseNpmError } from './classify-errors.ts'
import type { Npm, NpmCallOptions, PackageRegistry } from './run-npm-and-resolve-registry.ts'

const MAX_OTP_PROMPTS = 3

/** Packages take turns to prompt for a one-time password, since there is only one terminal. */
const withTerminalLock = createConcurrencyLimiter(1)

/** Runs an npm command that changes the registry, and prompts for a one-time password if npm needs one. */
export async function runNpmWithOtpPrompt(
  npm: Npm,
  registry: PackageRegistry,
  args: string[],
  options: NpmCallOptions = {},
): Promise<ProcessResult> {
  const { withTerminal, askOtp } = npm.context
  const call = (more: NpmCallOptions): Promise<ProcessResult> =>
    npm.call([...args, ...registry.flags], { ...options, isVerbose: true, ...more })
  for (let asked = 0; ; asked++) {
    const { otp } = npm
    const ran = await call({ otp })
    if (ran.ok || parseNpmError(ran).code !== 'EOTP' || asked === MAX_OTP_PROMPTS) return ran
    // Only npm can lead a sign-in through the browser, and it does so only on a terminal.
    if (!askOtp || /Open this URL/.test(ran.stderr))
      return withTerminal ? withTerminalLock(() => withTerminal(() => call({ onTerminal: true }))) : ran
    await withTerminalLock(async () => {
      // While we waited for the terminal, another package may have got a new one-time password from the user.
      if (npm.otp === otp) npm.otp = await askOtp()
    })
    if (!npm.otp) return ran
  }
}
