import { warn } from '../context/context.ts'
import { splitIntoChunks } from '../primitives/collections.ts'
import { createLimiter } from '../primitives/tasks.ts'
import { mergeableText } from '../problems/mergeable-text.ts'
import { createProblem } from '../problems/problem.ts'
import type { ProcessResult } from '../system/process.ts'
import { classifyFailedWrite, parseNpmError, readFailedWrite } from './errors.ts'
import type { Npm, NpmCallOptions, PackageRegistry } from './npm.ts'

/** This limit keeps a list of versions short enough for any command line. */
const VERSIONS_PER_CALL = 100
const MAX_OTP_PROMPTS = 3

/** There is one terminal, and several packages may want it at once. */
const withTerminalLock = createLimiter(1)

/** Runs an npm command that changes the registry, and prompts for a one-time password if npm needs one. */
export async function runNpmWrite(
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
export async function deprecateVersions(
  npm: Npm,
  registry: PackageRegistry,
  versions: readonly string[],
  message: string,
): Promise<boolean> {
  // npm would take a leading dash for a flag.
  const text = message.replace(/^-/, ' -')
  for (const some of splitIntoChunks(versions, VERSIONS_PER_CALL)) {
    const spec = `${registry.name}@${some.join('||')}`
    const ran = await runNpmWrite(npm, registry, ['deprecate', spec, text])
    if (ran.ok) continue
    const { code, message: reason } = parseNpmError(ran)
    if (!DEPRECATION_UNSUPPORTED_CODES.includes(code))
      throw classifyFailedWrite(`deprecate versions of ${registry.name}`, readFailedWrite(ran)).failure
    const summary = mergeableText`${registry.url} cannot deprecate, so those who install ${registry.name} get no warning: ${reason}.`
    warn(npm.context, createProblem('registry_refused', summary, undefined, { name: registry.name, npmCode: code }))
    return false
  }
  return true
}
