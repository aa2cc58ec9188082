// Finds out which registry the workflow uses, and whether its jobs need a token to read from it.

import { join } from 'node:path'
import type { Services } from '../../connect/services.ts'
import { sendHttpRequest } from '../../http/request.ts'
import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import { detectPackageManager } from '../../npm/package-managers.ts'
import type { PackageRegistry } from '../../npm/run-npm-and-resolve-registry.ts'
import { encodePackageName } from '../../npm/run-npm-and-resolve-registry.ts'
import { mapConcurrently } from '../../primitives/concurrency-and-lazy-values.ts'
import { readTextOrEmpty } from '../../system/files.ts'
import { type ForgeCiService, GITHUB_PACKAGES_HOST } from './choose-ci-service.ts'
import type { WorkflowTemplateInputs } from './templates/inputs.ts'

const PACKAGE_MANAGER_CONFIGS = ['.npmrc', '.yarnrc.yml', 'bunfig.toml']
const TOKEN_VARIABLE_IN_CONFIG_PATTERN = /(?:_auth|token|password)\w*"?\s*[=:]\s*["']?\$\{?([A-Z_][A-Z0-9_]*)/gi
const TOKEN_NEEDED_STATUSES = [401, 403]
/** The HTTP statuses that mean "a token is needed" when we ask a registry for a package that we know exists. */
const HIDDEN_PACKAGE_HTTP_STATUSES = [...TOKEN_NEEDED_STATUSES, 404]

type CiRegistryAndTokenNeeds = Pick<
  WorkflowTemplateInputs,
  'readTokenVariables' | 'isPrivate' | 'registry' | 'registryHost' | 'usesJobToken' | 'privateScope'
> & { needsReadToken: boolean }

export async function probeRegistryAndTokenNeeds(
  services: Services,
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
  { ownRegistry }: ForgeCiService,
): Promise<CiRegistryAndTokenNeeds> {
  const { project, npm, registries } = services
  const published = project.packages.filter(({ name }) => metadataByName.has(name))
  const settings = PACKAGE_MANAGER_CONFIGS.map((file) => readTextOrEmpty(join(project.root.dir, file))).join('\n')
  const hidden = await mapConcurrently(published, 8, async (pkg) => {
    const status = await fetchStatusWithoutToken(services, await registries.resolve(pkg))
    const isNew = !metadataByName.get(pkg.name)?.versions.size
    return isNew
      ? TOKEN_NEEDED_STATUSES.includes(status) || pkg.publishConfig.access === 'restricted'
      : HIDDEN_PACKAGE_HTTP_STATUSES.includes(status)
  })
  const [first] = published
  const url = first && (await registries.resolve(first)).url
  const isOwnSetting =
    first && (/registry/i.test(settings) || Object.keys(first.publishConfig).some((key) => key.endsWith('registry')))
  const usesJobToken = ownRegistry?.test(url ?? '') ?? false
  const isPrivate = hidden.includes(true) || usesJobToken || GITHUB_PACKAGES_HOST.test(url ?? '')

  const named = [...new Set([...settings.matchAll(TOKEN_VARIABLE_IN_CONFIG_PATTERN)].map(([, name = '']) => name))]
  const dependency = await findPrivateDependencyRegistry(services, `${url} ${settings}`)
  const lacksSettings = dependency && named.length === 0
  const isModernYarn = detectPackageManager(project.root).install.includes('--immutable')
  return {
    isPrivate,
    needsReadToken: !usesJobToken && (isPrivate || dependency !== undefined),
    usesJobToken,
    registry: first && !isOwnSetting && npm.findConfiguredRegistry(first) ? url : undefined,
    registryHost: url && new URL(url).hostname,
    readTokenVariables: lacksSettings ? [isModernYarn ? 'YARN_NPM_AUTH_TOKEN' : 'NODE_AUTH_TOKEN'] : named,
    privateScope: lacksSettings ? dependency : undefined,
  }
}

function parsePackageScope(name: string): string {
  return name.match(/^@[^/]+/)?.[0] ?? ''
}

/**
 * Finds a registry that needs a token to install the project's dependencies. To save requests we try only the project's
 * scopes, scopes with their own registry, and the default registry. That one may be just this machine's mirror, so it
 * counts only if the project publishes there or names it in its config.
 */
async function findPrivateDependencyRegistry(
  services: Services,
  knownAddresses: string,
): Promise<WorkflowTemplateInputs['privateScope']> {
  const { project, npm } = services
  const manifests = [project.root, ...project.members]
  const own = manifests.flatMap(({ name }) => name ?? [])
  const scopes = new Set(own.map(parsePackageScope))
  const keys = new Set(manifests.flatMap(({ dependencies }) => dependencies.map(({ key }) => key)))
  const names = [...keys].filter((name) => !own.includes(name))
  const resolveRegistry = (name: string): Promise<PackageRegistry> =>
    npm.resolveRegistry({ name, file: project.root.file, publishConfig: {} })

  const defaultRegistryDependency = names.find((name) => !npm.setting(`${parsePackageScope(name)}:registry`))
  const defaultRegistry =
    defaultRegistryDependency && npm.setting('registry') ? await resolveRegistry(defaultRegistryDependency) : undefined
  if (
    defaultRegistry &&
    knownAddresses.includes(new URL(defaultRegistry.url).host) &&
    TOKEN_NEEDED_STATUSES.includes(await fetchStatusWithoutToken(services, defaultRegistry))
  )
    return { scope: '', url: defaultRegistry.url }
  for (const name of names) {
    const scope = parsePackageScope(name)
    if (!scope || !(scopes.has(scope) || npm.setting(`${scope}:registry`))) continue
    const registry = await resolveRegistry(name)
    if (HIDDEN_PACKAGE_HTTP_STATUSES.includes(await fetchStatusWithoutToken(services, registry)))
      return { scope, url: registry.url }
  }
  return undefined
}

async function fetchStatusWithoutToken({ context, npm }: Services, { url, name }: PackageRegistry): Promise<number> {
  const init = { headers: { accept: 'application/vnd.npm.install-v1+json, */*' } }
  const answer = await sendHttpRequest(context, url + encodePackageName(name), init, npm.network()).catch(
    () => undefined,
  )
  return answer?.status ?? 0
}
