import { isObject, type JsonObject, parseJsonObject, pickStringValues } from '../primitives/objects.ts'
import { fail } from '../problems/problem.ts'
import type { ProcessResult } from '../system/run-child-process.ts'
import { failIfRateLimitedOrServerError, parseNpmError, toNpmFailure } from './classify-errors.ts'
import { encodePackageName, type Npm, type PackageRegistry } from './run-npm-and-resolve-registry.ts'

/** This limit keeps the range that we pass to `npm view` short enough for any command line. */
const MAX_VERSIONS_IN_NPM_VIEW_RANGE = 100

const MAX_REDIRECTS = 5

interface PackumentResponse extends Pick<RegistryMetadata, 'bytes' | 'isBorrowed'> {
  packument: JsonObject
}

export async function readRegistryMetadata(npm: Npm, registry: PackageRegistry): Promise<RegistryMetadata> {
  const { packument, ...rest } = await readPackument(npm, registry)
  return { ...toRegistryMetadata(packument), ...rest }
}

/**
 * Reads a packument, which is the registry's JSON document about a package. We fetch it directly, and start npm only as
 * a fallback. `fields` lists extra package.json fields that npm must then read for each version.
 */
async function readPackument(
  npm: Npm,
  registry: PackageRegistry,
  fields: readonly string[] = [],
): Promise<PackumentResponse> {
  const fetched = npm.needsOwnClient ? undefined : await tryFetchingPackument(npm, registry)
  return fetched ?? readPackumentWithNpm(npm, registry, fields)
}

/** Returns the package.json of each published version, with at least the given fields. */
export async function readPublishedManifests(
  npm: Npm,
  registry: PackageRegistry,
  fields: readonly string[],
): Promise<Map<string, JsonObject>> {
  return listVersionManifests((await readPackument(npm, registry, fields)).packument)
}

function listVersionManifests({ versions }: JsonObject): Map<string, JsonObject> {
  const entries = Object.entries(isObject(versions) ? versions : {})
  return new Map(entries.map(([version, manifest]) => [version, isObject(manifest) ? manifest : {}]))
}

/** Runs `npm dist-tag ls`, which unlike the package's metadata also shows a version that npm is still scanning. */
export async function readDistTagsWithNpm(npm: Npm, { name, flags }: PackageRegistry): Promise<Map<string, string>> {
  const ran = await npm.call(['dist-tag', 'ls', name, ...flags])
  if (!ran.ok && !isNotFoundError(ran)) throw toNpmFailure(`list the dist-tags of ${name}`, parseNpmError(ran))
  const lines = [...ran.stdout.toString().matchAll(/^(\S+): (\S+)/gm)]
  return new Map(lines.map(([, tag = '', version = '']) => [tag, version]))
}

function isNotFoundError(ran: ProcessResult): boolean {
  const { code, message } = parseNpmError(ran)
  return code === 'E404' || /No dist-tags found/.test(message)
}

function toRegistryMetadata(packument: JsonObject): RegistryMetadata {
  const { time } = packument
  const tags = pickStringValues(packument['dist-tags'])
  const manifests = listVersionManifests(packument)
  const entries = [...manifests].map(([version, manifest]) => {
    const { gitHead, deprecated, dist } = manifest
    const commit = typeof gitHead === 'string' && /^[0-9a-f]{40,64}$/.test(gitHead) ? gitHead : undefined
    const deprecation = deprecated ? String(deprecated) : undefined
    const proof = readPublisherTrustLevel(manifest)
    return [version, { gitHead: commit, deprecation, dist: parseTarballUrlAndHash(dist), proof }] as const
  })
  const published = new Map(entries)
  const latest = tags.latest === undefined ? undefined : manifests.get(tags.latest)
  // The registry's `time` field keeps unpublished versions, under `time.unpublished` if the whole package is gone.
  const gone = isObject(time) && isObject(time.unpublished) ? time.unpublished.versions : []
  const everSeen = [...Object.keys(pickStringValues(time)), ...(Array.isArray(gone) ? gone.map(String) : [])]
  return {
    versions: published,
    repository: latest?.repository,
    unpublished: new Set(everSeen.filter((version) => /^\d/.test(version) && !published.has(version))),
    distTags: new Map(Object.entries(tags)),
  }
}

function readPublisherTrustLevel({ _npmUser: user, dist }: JsonObject): PublisherTrustLevel | undefined {
  if (isObject(user) && user.approver) return 'approval'
  if (!isObject(dist) || !isObject(dist.attestations) || !dist.attestations.provenance) return undefined
  return isObject(user) && user.trustedPublisher ? 'trusted publisher' : 'provenance'
}

function parseTarballUrlAndHash(dist: unknown): TarballUrlAndHash | undefined {
  const { tarball: url, integrity, shasum } = pickStringValues(dist)
  const sha512 = integrity?.match(/(?:^|\s)sha512-([\w+/=]+)/)?.[1]
  if (url && sha512) return { url, algorithm: 'sha512', digest: Buffer.from(sha512, 'base64').toString('hex') }
  return url && shasum ? { url, algorithm: 'sha1', digest: shasum } : undefined
}

/**
 * We follow redirects ourselves, since a temporary one to another host means that this registry lacks the package and
 * is showing another registry's.
 */
async function fetchPackumentFollowingRedirects(
  npm: Npm,
  { url, name, authorization }: PackageRegistry,
): Promise<[Response, isBorrowed: boolean]> {
  const home = new URL(url).origin
  let address = new URL(url + encodePackageName(name))
  let isBorrowed = false
  for (let hops = 0; ; hops++) {
    const credentials = authorization && address.origin === home ? { authorization } : undefined
    const headers = { accept: 'application/json', 'cache-control': 'no-cache', ...credentials }
    const response = await npm.fetchWithoutRedirects(address.href, { headers })
    const location = response.status >= 300 && response.status < 400 && response.headers.get('location')
    if (!location || hops === MAX_REDIRECTS) return [response, isBorrowed]
    const next = new URL(location, address)
    isBorrowed ||= next.origin !== address.origin && ![301, 308].includes(response.status)
    address = next
  }
}

async function tryFetchingPackument(npm: Npm, registry: PackageRegistry): Promise<PackumentResponse | undefined> {
  const [response, isBorrowed] = await fetchPackumentFollowingRedirects(npm, registry).catch(() => [])
  if (!response) return undefined
  if (response.status === 404) return { packument: {} }
  failIfRateLimitedOrServerError(npm.context, response, `for ${registry.name}`)
  const text = response.ok ? await response.text() : ''
  const packument = parseJsonObject(text)
  const isPackument = packument && (isObject(packument.versions) || isObject(packument.time))
  return isPackument ? { packument, isBorrowed, bytes: text.length } : undefined
}

async function readPackumentWithNpm(
  npm: Npm,
  { name, flags, url, hasToken }: PackageRegistry,
  extraFields: readonly string[],
): Promise<PackumentResponse> {
  let isBorrowed = false
  const ask = async (args: string[]): Promise<string | undefined> => {
    const ran = await npm.call([...args, ...flags], { isVerbose: true })
    // npm's log does not say if a redirect was temporary, so we take any answer from another host as another
    // registry's.
    const answered = ran.stderr.match(/^npm http fetch GET 200 (http\S+)/m)?.[1] ?? url
    isBorrowed ||= URL.canParse(answered) && new URL(answered).origin !== new URL(url).origin
    if (ran.ok) return ran.stdout.toString().trim()
    if (isNotFoundError(ran)) return undefined
    const failure = toNpmFailure(`read ${name}`, parseNpmError(ran))
    if (hasToken || failure.code !== 'registry_refused') throw failure
    const summary = `npm has no credentials for ${url} and needs them even to read ${name}.`
    fail('npm_auth_not_setup', summary, 'Run npm login, or set NPM_TOKEN.', { registries: [url] })
  }
  // For a single match, `npm view` prints an object before npm 12, and an array from npm 12 on.
  const view = async (spec: string, ...fields: string[]): Promise<JsonObject[] | undefined> => {
    const text = await ask(['view', spec, 'name', ...fields, '--json'])
    if (text === undefined) return undefined
    return [parseJsonObject(`{"found":${text || '[]'}}`)?.found].flat().filter(isObject)
  }
  const overview = (spec: string): Promise<JsonObject[] | undefined> => view(spec, 'versions', 'dist-tags', 'time')

  let found = await overview(name)
  // `npm view` prints nothing for a package that has no `latest` dist-tag.
  const anyTag = found?.length === 0 && (await ask(['dist-tag', 'ls', name]))?.match(/^(\S+):/)?.[1]
  if (anyTag) found = await overview(`${name}@${anyTag}`)
  const [packument] = found ?? []
  if (!packument) return { packument: {} }

  const versions = [packument.versions].flat().map(String)
  // A semver range matches a pre-release such as 1.2.0-next.1 only if it names its base, 1.2.0, so we name each base.
  const bases = [...new Set(versions.flatMap((version) => version.match(/^(.+?)-/)?.[1] ?? []))]
  const named = new Set(['0.0.0', ...bases.slice(-MAX_VERSIONS_IN_NPM_VIEW_RANGE)])
  const range = ['>0.0.0', ...[...named].map((base) => `>=${base}-0 <=${base}`)].join('||')
  const manifests = new Map(
    (await view(`${name}@${range}`, 'version', 'gitHead', 'deprecated', ...extraFields))?.map((one) => [
      one.version,
      one,
    ]),
  )
  const described = Object.fromEntries(versions.map((version) => [version, manifests.get(version)]))
  return { packument: { ...packument, versions: described }, isBorrowed }
}

/** The ways in which npm can vouch for who published a version, weakest first, as pnpm ranks them. */
export const PUBLISHER_TRUST_LEVELS = ['provenance', 'trusted publisher', 'approval'] as const
export type PublisherTrustLevel = (typeof PUBLISHER_TRUST_LEVELS)[number]

export interface TarballUrlAndHash {
  url: string
  algorithm: 'sha512' | 'sha1'
  /** The tarball's hash in hex. */
  digest: string
}

interface PublishedVersionMetadata {
  /** The commit that the version names as its source. */
  gitHead: string | undefined
  /** The message of a deprecated version. */
  deprecation?: string | undefined
  dist?: TarballUrlAndHash | undefined
  proof?: PublisherTrustLevel | undefined
}

export interface RegistryMetadata {
  versions: ReadonlyMap<string, PublishedVersionMetadata>
  /** These versions were published and then removed, so their numbers can never be used again. */
  unpublished: ReadonlySet<string>
  distTags: ReadonlyMap<string, string>
  /** The "repository" field of the latest version's package.json. */
  repository?: unknown
  /** The size of the registry's response. Undefined if npm fetched it. */
  bytes?: number | undefined
  /** Whether the registry redirected us to another registry, as some do for a package that they lack. */
  isBorrowed?: boolean | undefined
}
