// What the workflow's jobs need to know of the registry, and what they need a token to read.

import { join } from 'node:path'
import type { Services } from '../../connect/services.ts'
import { request } from '../../http/request.ts'
import { managerOf } from '../../npm/managers.ts'
import type { RegistryMetadata } from '../../npm/metadata.ts'
import type { Registry } from '../../npm/npm.ts'
import { nameInUrl } from '../../npm/npm.ts'
import { mapLimited } from '../../primitives/tasks.ts'
import { textOf } from '../../system/files.ts'
import { type CiService, GITHUB_PACKAGES } from './ci-service.ts'
import type { WorkflowFacts } from './templates/facts.ts'

const SETTINGS_FILES = ['.npmrc', '.yarnrc.yml', 'bunfig.toml']
const TOKEN_VARIABLE = /(?:_auth|token|password)\w*"?\s*[=:]\s*["']?\$\{?([A-Z_][A-Z0-9_]*)/gi

type Access = Pick<
  WorkflowFacts,
  'readTokenVariables' | 'isPrivate' | 'registry' | 'registryHost' | 'usesJobToken' | 'privateScope'
> & {
  /** Whether the workflow cannot do without NPM_READ_TOKEN. */
  needsReadToken: boolean
}

export async function accessOf(
  services: Services,
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
  { ownRegistry }: CiService,
): Promise<Access> {
  const { project, npm, registries } = services
  const published = project.packages.filter(({ name }) => metadataByName.has(name))
  const settings = SETTINGS_FILES.map((file) => textOf(join(project.root.dir, file))).join('\n')
  const hidden = await mapLimited(published, 8, async (pkg) =>
    metadataByName.get(pkg.name)?.versions.size
      ? isHidden(services, await registries.of(pkg))
      : pkg.publishConfig.access === 'restricted',
  )
  const [first] = published
  const url = first && (await registries.of(first)).url
  const isOwnSetting =
    first && (/registry/i.test(settings) || Object.keys(first.publishConfig).some((key) => key.endsWith('registry')))
  const usesJobToken = ownRegistry?.test(url ?? '') ?? false
  const isPrivate = hidden.includes(true) || usesJobToken || GITHUB_PACKAGES.test(url ?? '')

  const named = [...new Set([...settings.matchAll(TOKEN_VARIABLE)].map(([, name = '']) => name))]
  const dependency = await privateDependency(services)
  const lacksSettings = dependency && named.length === 0
  const isModernYarn = managerOf(project.root).install.includes('--immutable')
  return {
    isPrivate,
    needsReadToken: !usesJobToken && (isPrivate || dependency !== undefined),
    usesJobToken,
    registry: first && !isOwnSetting && npm.namedRegistry(first) ? url : undefined,
    registryHost: url && new URL(url).hostname,
    readTokenVariables: lacksSettings ? [isModernYarn ? 'YARN_NPM_AUTH_TOKEN' : 'NODE_AUTH_TOKEN'] : named,
    privateScope: lacksSettings ? { scope: scopeOf(dependency.name), url: dependency.url } : undefined,
  }
}

function scopeOf(name: string): string {
  return name.match(/^@[^/]+/)?.[0] ?? ''
}

/** Looks only in the project's own scopes and in those with a registry of their own, since each look is a call. */
async function privateDependency(services: Services): Promise<Registry | undefined> {
  const { project, npm } = services
  const manifests = [project.root, ...project.members]
  const own = manifests.flatMap(({ name }) => name ?? [])
  const scopes = new Set(own.map(scopeOf))
  const names = new Set(manifests.flatMap(({ dependencies }) => dependencies.map(({ key }) => key)))
  for (const name of names) {
    const scope = scopeOf(name)
    if (!scope || own.includes(name) || !(scopes.has(scope) || npm.setting(`${scope}:registry`))) continue
    const registry = await npm.registryOf({ name, file: project.root.file, publishConfig: {} })
    if (await isHidden(services, registry)) return registry
  }
  return undefined
}

async function isHidden({ context, npm }: Services, { url, name }: Registry): Promise<boolean> {
  const init = { headers: { accept: 'application/vnd.npm.install-v1+json, */*' } }
  const answer = await request(context, url + nameInUrl(name), init, npm.network()).catch(() => undefined)
  return [401, 403, 404].includes(answer?.status ?? 0)
}
