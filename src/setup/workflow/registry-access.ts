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
const NEEDS_TOKEN = [401, 403]
/** For a package that exists. */
const HIDDEN = [...NEEDS_TOKEN, 404]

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
  const hidden = await mapLimited(published, 8, async (pkg) => {
    const status = await statusWithoutToken(services, await registries.of(pkg))
    const isNew = !metadataByName.get(pkg.name)?.versions.size
    return isNew ? NEEDS_TOKEN.includes(status) || pkg.publishConfig.access === 'restricted' : HIDDEN.includes(status)
  })
  const [first] = published
  const url = first && (await registries.of(first)).url
  const isOwnSetting =
    first && (/registry/i.test(settings) || Object.keys(first.publishConfig).some((key) => key.endsWith('registry')))
  const usesJobToken = ownRegistry?.test(url ?? '') ?? false
  const isPrivate = hidden.includes(true) || usesJobToken || GITHUB_PACKAGES.test(url ?? '')

  const named = [...new Set([...settings.matchAll(TOKEN_VARIABLE)].map(([, name = '']) => name))]
  const dependency = await privateDependency(services, `${url} ${settings}`)
  const lacksSettings = dependency && named.length === 0
  const isModernYarn = managerOf(project.root).install.includes('--immutable')
  return {
    isPrivate,
    needsReadToken: !usesJobToken && (isPrivate || dependency !== undefined),
    usesJobToken,
    registry: first && !isOwnSetting && npm.namedRegistry(first) ? url : undefined,
    registryHost: url && new URL(url).hostname,
    readTokenVariables: lacksSettings ? [isModernYarn ? 'YARN_NPM_AUTH_TOKEN' : 'NODE_AUTH_TOKEN'] : named,
    privateScope: lacksSettings ? dependency : undefined,
  }
}

function scopeOf(name: string): string {
  return name.match(/^@[^/]+/)?.[0] ?? ''
}

/**
 * Each look is a call. So it looks in the project's own scopes, in those with a registry of their own, and once at the
 * registry of all others, if `known` has its address: otherwise that is only this machine's mirror.
 */
async function privateDependency(services: Services, known: string): Promise<WorkflowFacts['privateScope']> {
  const { project, npm } = services
  const manifests = [project.root, ...project.members]
  const own = manifests.flatMap(({ name }) => name ?? [])
  const scopes = new Set(own.map(scopeOf))
  const keys = new Set(manifests.flatMap(({ dependencies }) => dependencies.map(({ key }) => key)))
  const names = [...keys].filter((name) => !own.includes(name))
  const registryOf = (name: string): Promise<Registry> =>
    npm.registryOf({ name, file: project.root.file, publishConfig: {} })

  const usual = names.find((name) => !npm.setting(`${scopeOf(name)}:registry`))
  const ofAll = usual && npm.setting('registry') ? await registryOf(usual) : undefined
  if (
    ofAll &&
    known.includes(new URL(ofAll.url).host) &&
    NEEDS_TOKEN.includes(await statusWithoutToken(services, ofAll))
  )
    return { scope: '', url: ofAll.url }
  for (const name of names) {
    const scope = scopeOf(name)
    if (!scope || !(scopes.has(scope) || npm.setting(`${scope}:registry`))) continue
    const registry = await registryOf(name)
    if (HIDDEN.includes(await statusWithoutToken(services, registry))) return { scope, url: registry.url }
  }
  return undefined
}

async function statusWithoutToken({ context, npm }: Services, { url, name }: Registry): Promise<number> {
  const init = { headers: { accept: 'application/vnd.npm.install-v1+json, */*' } }
  const answer = await request(context, url + nameInUrl(name), init, npm.network()).catch(() => undefined)
  return answer?.status ?? 0
}
