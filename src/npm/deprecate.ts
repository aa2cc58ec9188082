import { warn } from '../context/context.ts'
import { splitIntoChunks } from '../primitives/collections.ts'
import { mergeableText } from '../problems/mergeable-text.ts'
import { createProblem } from '../problems/problem.ts'
import { classifyRegistryWriteError, parseNpmError, parseRegistryWriteError } from './classify-errors.ts'
import { runNpmWithOtpPrompt } from './one-time-password.ts'
import type { Npm, PackageRegistry } from './run-npm-and-resolve-registry.ts'

/** This limit keeps a list of versions short enough for any command line. */
const VERSIONS_PER_DEPRECATE_CALL = 100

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
  for (const some of splitIntoChunks(versions, VERSIONS_PER_DEPRECATE_CALL)) {
    const spec = `${registry.name}@${some.join('||')}`
    const ran = await runNpmWithOtpPrompt(npm, registry, ['deprecate', spec, text])
    if (ran.ok) continue
    const { code, message: reason } = parseNpmError(ran)
    if (!DEPRECATION_UNSUPPORTED_CODES.includes(code))
      throw classifyRegistryWriteError(`deprecate versions of ${registry.name}`, parseRegistryWriteError(ran)).failure
    const summary = mergeableText`${registry.url} cannot deprecate, so those who install ${registry.name} get no warning: ${reason}.`
    warn(npm.context, createProblem('registry_refused', summary, undefined, { name: registry.name, npmCode: code }))
    return false
  }
  return true
}
