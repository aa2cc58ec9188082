// What a registry can say of a version that it does not list. Many registries have neither route, so a refusal is no answer.

import { objectIn } from '../primitives/objects.ts'
import { stringsOf } from '../system/json.ts'
import { failIfBusy } from './errors.ts'
import { type Npm, nameInUrl, type Registry } from './npm.ts'

const STATUSES = ['published', 'validating', 'staged', 'blocked', 'deleted'] as const

async function ask(npm: Npm, { url, name, authorization }: Registry, route: string): Promise<Record<string, string>> {
  const headers = { accept: 'application/json', 'cache-control': 'no-cache', ...(authorization && { authorization }) }
  const response = await npm.request(`${url}-/package/${nameInUrl(name)}/${route}`, { headers }).catch(() => undefined)
  if (response) failIfBusy(npm.context, response, `about ${name}`)
  return stringsOf(response?.ok && objectIn(await response.text()))
}

/** This route needs a maintainer's token, and may answer 403 "not enabled". */
export async function readStatus(
  npm: Npm,
  registry: Registry,
  version: string,
): Promise<(typeof STATUSES)[number] | undefined> {
  const { status } = registry.authorization ? await ask(npm, registry, `version/${version}/status`) : {}
  return STATUSES.find((known) => known === status)
}

/** As `readDistTags`, without starting npm. */
export async function peekAtDistTags(npm: Npm, registry: Registry): Promise<Map<string, string>> {
  return new Map(Object.entries(await ask(npm, registry, 'dist-tags')))
}
