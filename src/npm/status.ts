// These calls ask a registry about a version that it does not list. Many registries lack both routes, so a refusal
// tells us nothing.

import { objectIn } from '../primitives/objects.ts'
import { stringsOf } from '../system/json.ts'
import { failIfBusy } from './errors.ts'
import { type Npm, nameInUrl, type Registry } from './npm.ts'

const VERSION_STATUSES = ['published', 'validating', 'staged', 'blocked', 'deleted'] as const

async function fetchPackageRoute(
  npm: Npm,
  { url, name, authorization }: Registry,
  route: string,
): Promise<Record<string, string>> {
  const headers = { accept: 'application/json', 'cache-control': 'no-cache', ...(authorization && { authorization }) }
  const response = await npm.request(`${url}-/package/${nameInUrl(name)}/${route}`, { headers }).catch(() => undefined)
  if (response) failIfBusy(npm.context, response, `about ${name}`)
  return stringsOf(response?.ok && objectIn(await response.text()))
}

/** The status route needs a maintainer's token, and may answer 403 "not enabled". */
export async function readStatus(
  npm: Npm,
  registry: Registry,
  version: string,
): Promise<(typeof VERSION_STATUSES)[number] | undefined> {
  const { status } = registry.authorization ? await fetchPackageRoute(npm, registry, `version/${version}/status`) : {}
  return VERSION_STATUSES.find((known) => known === status)
}

/** Saves starting npm. The map is also empty if the registry refuses or cannot be reached. */
export async function peekAtDistTags(npm: Npm, registry: Registry): Promise<Map<string, string>> {
  return new Map(Object.entries(await fetchPackageRoute(npm, registry, 'dist-tags')))
}
