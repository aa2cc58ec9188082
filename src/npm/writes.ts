import { warn } from '../context/context.ts'
import { chunksOf, limiter } from '../primitives/tasks.ts'
import { phrase } from '../problems/phrase.ts'
import { problem } from '../problems/problem.ts'
import type { Ran } from '../system/process.ts'
import { npmErrorOf, readFailedWrite, rejectionOf } from './errors.ts'
import type { CallOptions, Npm, Registry } from './npm.ts'

/** Keeps a list of versions inside any command line's length. */
const VERSIONS_PER_CALL = 100
const MOST_PASSWORDS = 3

/** There is one terminal, and several packages may want it at once. */
const oneAtATime = limiter(1)

/** Runs a command of npm's that writes, and gets it a one-time password if it turns out to need one. */
export async function write(npm: Npm, registry: Registry, args: string[], options: CallOptions = {}): Promise<Ran> {
  const { withTerminal, askOtp } = npm.context
  const call = (more: CallOptions): Promise<Ran> =>
    npm.call([...args, ...registry.flags], { ...options, isVerbose: true, ...more })
  for (let asked = 0; ; asked++) {
    const { otp } = npm
    const ran = await call({ otp })
    if (ran.ok || npmErrorOf(ran).code !== 'EOTP' || asked === MOST_PASSWORDS) return ran
    // A sign-in through the browser is npm's own to lead, and npm does so only on a terminal.
    if (!askOtp || /Open this URL/.test(ran.stderr))
      return withTerminal ? oneAtATime(() => withTerminal(() => call({ onTerminal: true }))) : ran
    await oneAtATime(async () => {
      // Another package may have asked meanwhile.
      if (npm.otp === otp) npm.otp = await askOtp()
    })
    if (!npm.otp) return ran
  }
}

/** How registries that keep no deprecations answer one: GitHub Packages and Gitea say 400. */
const CANNOT_DEPRECATE = ['E400', 'E405', 'E501']

/**
 * Gives false, with a warning, on a registry that cannot deprecate. It takes exact versions, since with a range npm
 * would also hit older stables and other pull requests.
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
    if (!CANNOT_DEPRECATE.includes(code))
      throw rejectionOf(`deprecate versions of ${registry.name}`, readFailedWrite(ran)).failure
    const summary = phrase`${registry.url} cannot deprecate, so those who install ${registry.name} get no warning: ${said}.`
    warn(npm.context, problem('registry_refused', summary, undefined, { name: registry.name, npmCode: code }))
    return false
  }
  return true
}
