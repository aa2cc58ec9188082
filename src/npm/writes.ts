import { warn } from '../context/context.ts'
import { chunksOf, limiter } from '../primitives/tasks.ts'
import { phrase } from '../problems/phrase.ts'
import { problem } from '../problems/problem.ts'
import type { Ran } from '../system/process.ts'
import { npmErrorOf, readFailedWrite, rejectionOf } from './errors.ts'
import type { CallOptions, Npm, Registry } from './npm.ts'

/** This limit keeps a list of versions short enough for any command line. */
const VERSIONS_PER_CALL = 100
const MAX_OTP_PROMPTS = 3

/** There is one terminal, and several packages may want it at once. */
const withTerminalLock = limiter(1)

/** Runs an npm command that changes the registry, and prompts for a one-time password if npm needs one. */
export async function write(npm: Npm, registry: Registry, args: string[], options: CallOptions = {}): Promise<Ran> {
  const { withTerminal, askOtp } = npm.context
  const call = (more: CallOptions): Promise<Ran> =>
    npm.call([...args, ...registry.flags], { ...options, isVerbose: true, ...more })
  for (let asked = 0; ; asked++) {
    const { otp } = npm
    const ran = await call({ otp })
    if (ran.ok || npmErrorOf(ran).code !== 'EOTP' || asked === MAX_OTP_PROMPTS) return ran
    // Only npm can lead a sign-in through the browser, and it does so only on a terminal.
    if (!askOtp || /Open this URL/.test(ran.stderr))
      return withTerminal ? withTerminalLock(() => withTerminal(() => call({ onTerminal: true }))) : ran
    await withTerminalLock(async () => {
      // The write of another package may have prompted for a new password meanwhile.
      if (npm.otp === otp) npm.otp = await askOtp()
    })
    if (!npm.otp) return ran
  }
}

/** Registries without deprecations answer with these codes. GitHub Packages and Gitea say 400. */
const DEPRECATION_UNSUPPORTED_CODES = ['E400', 'E405', 'E501']

/**
 * Warns and returns false if the registry cannot deprecate. Pass exact versions, since a range would also match older
 * stables and other pull requests' builds.
 */
export async function deprecate(
  npm: Npm,
  registry: Registry,
  versions: readonly string[],
  message: string,
): Promise<boolean> {
  // npm would take a leading dash for a flag.
  const text = message.replace(/^-/, ' -')
  for (const some of chunksOf(versions, VERSIONS_PER_CALL)) {
    const spec = `${registry.name}@${some.join('||')}`
    const ran = await write(npm, registry, ['deprecate', spec, text])
    if (ran.ok) continue
    const { code, message: said } = npmErrorOf(ran)
    if (!DEPRECATION_UNSUPPORTED_CODES.includes(code))
      throw rejectionOf(`deprecate versions of ${registry.name}`, readFailedWrite(ran)).failure
    const summary = phrase`${registry.url} cannot deprecate, so those who install ${registry.name} get no warning: ${said}.`
    warn(npm.context, problem('registry_refused', summary, undefined, { name: registry.name, npmCode: code }))
    return false
  }
  return true
}
