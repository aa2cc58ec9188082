// These calls ask a registry about a version that its package metadata does not list. Many registries lack the status
// and dist-tags routes, so a refusal tells us nothing.

import { parseJsonObject, pickStringValues } from '../primitives/objects.ts'
import { failIfRateLimitedOrServerError } from './classify-errors.ts'
import { encodePackageName, type Npm, type PackageRegistry } from './run-npm-and-resolve-registry.ts'

const REGISTRY_VERSION_STATUSES = ['published', 'validating', 'staged', 'blocked', 'deleted'] as const

async function fetchPackageEndpoint(
  npm: Npm,
  { url, name, authorization }: PackageRegistry,
  route: string,
): Promise<Record<string, string>> {
  const headers = { accept: 'application/json', 'cache-control': 'no-cache', ...(authorization && { authorization }) }
  const response = await npm
    .fetchWithoutRedirects(`${url}-/package/${encodePackageName(name)}/${route}`, { headers })
    .catch(() => undefined)
  if (response) failIfRateLimitedOrServerError(npm.context, response, `about ${name}`)
  return pickStringValues(response?.ok && parseJsonObject(await response.text()))
}

/** Asks whether a version is public, being scanned or blocked. This needs a maintainer's token, and may be disabled. */
export async function fetchRegistryVersionStatus(
  npm: Npm,
  registry: PackageRegistry,
  version: string,
): Promise<(typeof REGISTRY_VERSION_STATUSES)[number] | undefined> {
  const { status } = registry.authorization
    ? await fetchPackageEndpoint(npm, registry, `version/${version}/status`)
    : {}
  return REGISTRY_VERSION_STATUSES.find((known) => known === status)
}

/** Reads the dist-tags without starting npm. The map is empty if the registry refuses or cannot be reached. */
export async function readDistTagsOverHttp(npm: Npm, registry: PackageRegistry): Promise<Map<string, string>> {
  return new Map(Object.entries(await fetchPackageEndpoint(npm, registry, 'dist-tags')))
}
