// Plays what the public registry has and Verdaccio lacks: staging, a scan, and publishers with permissions.
// The routes and their answers follow npm's API description, in the repository npm/api-documentation.

import { createHash, randomUUID } from 'node:crypto'
import { FULL_NAME } from '../github/state.ts'
import { type Answer, type RawRequest, type Server, send, serve } from '../http.ts'
import type { Registry } from '../registry.ts'
import { initialState, type Permission, type StagedItem, type State, type UploadDocument } from './state.ts'

export interface NpmStandIn extends Server {
  state: State
  /** As a maintainer would on the website. With no version, all that is staged, oldest first. */
  approve(version?: string, name?: string): Promise<void>
  reject(version: string): void
}

const refusal = (status: number, error: string, headers = {}): Answer => ({ status, headers, body: { error } })
const NEEDS_OTP = refusal(401, 'You must provide a one-time pass.', { 'www-authenticate': 'OTP' })

const idOf = (item: StagedItem): string => `${item.packageName}@${item.version}`

export async function startNpmStandIn(verdaccio: Registry): Promise<NpmStandIn> {
  const state = initialState()
  const secret = randomUUID()
  const exchangedFor = (name = ''): string =>
    `npm_${createHash('sha1')
      .update(secret + name)
      .digest('hex')}`
  const asOwner = (request: Partial<RawRequest> & { target: string }) => {
    const headers = {
      ...request.headers,
      authorization: `Bearer ${verdaccio.token}`,
    }
    return send(verdaccio.url, { method: 'GET', body: Buffer.alloc(0), ...request, headers })
  }
  const targetOf = (name: string): string => `/${name.replace('/', '%2f')}`
  const isStored = async (name: string, version: string): Promise<boolean> =>
    (await asOwner({ target: `${targetOf(name)}/${version}` })).status === 200
  const isHidden = (id: string): boolean => state.scanning.has(id) || state.blocked.has(id)
  const statusOfItem = (item: StagedItem): string => (state.validating.has(idOf(item)) ? 'validating' : 'staged')

  async function store(document: UploadDocument): Promise<Answer> {
    const id = `${document.name}@${Object.keys(document.versions)[0]}`
    const attachments = Object.entries(document._attachments)
    const body = Buffer.from(JSON.stringify({ ...document, _attachments: Object.fromEntries(attachments.slice(0, 1)) }))
    const answer = await asOwner({
      method: 'PUT',
      target: targetOf(document.name),
      headers: { 'content-type': 'application/json' },
      body,
    })
    if (answer.status < 300 && attachments.length > 1) state.signed.add(id)
    if (answer.status < 300 && state.scans) state.scanning.add(id)
    return answer
  }

  function reject(item: StagedItem): void {
    state.staged = state.staged.filter((other) => other !== item)
    state.rejected.add(idOf(item))
  }

  async function approve(item: StagedItem): Promise<Answer> {
    if (state.validating.has(idOf(item)))
      return refusal(409, "This version cannot be approved yet: its automated review hasn't finished.")
    state.staged = state.staged.filter((other) => other !== item)
    const answer = await store(item.document)
    return answer.status < 300
      ? { status: 201, body: { message: 'Package version approved and published successfully.' } }
      : answer
  }

  async function receive(document: UploadDocument, isStaged: boolean): Promise<Answer> {
    const [version = '', manifest] = Object.entries(document.versions)[0] ?? []
    if (!manifest) return refusal(400, 'Bad Request - Missing required fields')
    const { name } = document
    const isPending = state.staged.some((item) => item.packageName === name && item.version === version)
    const id = `${name}@${version}`
    if (isPending || state.scanning.has(id) || (state.blocked.has(id) && (await isStored(name, version))))
      return refusal(409, `Cannot publish over previously staged version "${version}".`)
    if (Object.keys(document._attachments).length > 1 && !manifest.repository?.url?.includes(`/${FULL_NAME}`))
      return refusal(422, 'Error verifying sigstore provenance bundle: Failed to validate repository information')
    if (!isStaged) return store(document)
    if (await isStored(name, version))
      return refusal(409, `You cannot publish over the previously published versions: ${version}.`)
    const [tag = 'latest'] = Object.keys(document['dist-tags'])
    const item = {
      id: randomUUID(),
      packageName: name,
      version,
      tag,
      createdAt: new Date().toISOString(),
      shasum: manifest.dist.shasum,
    }
    state.staged.push({ ...item, document })
    return { status: 201, body: { message: 'Package version staged successfully.', stageId: item.id } }
  }

  function serveStage({ method, headers }: RawRequest, url: URL): Answer | Promise<Answer> {
    const [, id, action] = url.pathname.match(/^\/-\/stage\/([^/]+)(?:\/(\w+))?$/) ?? []
    if (!id) {
      const [name, page, perPage] = ['package', 'page', 'perPage'].map((key) => url.searchParams.get(key))
      const all = state.staged.filter(({ packageName }) => !name || packageName === name).toReversed()
      const size = Number(perPage ?? 10)
      const items = all
        .slice(Number(page) * size, (Number(page) + 1) * size)
        .map((item) => ({ ...item, document: undefined, status: statusOfItem(item) }))
      return { status: 200, body: { items, page: Number(page), perPage: size, total: all.length } }
    }
    const item = state.staged.find((one) => one.id === id)
    if (!item) return refusal(404, 'Staged package version not found')
    if (action === 'tarball')
      return { status: 200, body: Buffer.from(Object.values(item.document._attachments)[0]?.data ?? '', 'base64') }
    if (headers['npm-otp'] !== state.otp) return NEEDS_OTP
    if (method === 'POST') return approve(item)
    reject(item)
    return { status: 204 }
  }

  async function statusOf(name: string, version: string): Promise<string | undefined> {
    const id = `${name}@${version}`
    const item = state.staged.find((one) => idOf(one) === id)
    if (item) return statusOfItem(item)
    if (!(await isStored(name, version))) return state.rejected.has(id) ? 'deleted' : undefined
    return state.blocked.has(id) ? 'blocked' : state.scanning.has(id) ? 'validating' : 'published'
  }

  async function serveStatus(name: string, version: string): Promise<Answer> {
    if (!state.hasStatusRoute) return refusal(403, 'Package version status is not enabled for this account')
    const status = await statusOf(name, version)
    return status ? { status: 200, body: { status } } : refusal(404, 'Not found')
  }

  /** A deprecation sends back all that the client read. What is hidden stays as it is, whatever that says of it. */
  async function deprecate(request: RawRequest, name: string): Promise<Answer> {
    const stored = await asOwner({ target: targetOf(name) })
    if (stored.status !== 200) return stored
    const { versions, 'dist-tags': distTags } = JSON.parse(stored.body.toString())
    const hidden = Object.entries(versions).filter(([version]) => isHidden(`${name}@${version}`))
    if (hidden.length === 0) return asOwner(request)
    const sent = JSON.parse(request.body.toString())
    const whole = { ...sent, versions: { ...sent.versions, ...Object.fromEntries(hidden) }, 'dist-tags': distTags }
    return asOwner({ ...request, body: Buffer.from(JSON.stringify(whole)) })
  }

  /** Takes out what is being scanned or is blocked, and the dist-tags that are on it. */
  async function read(request: RawRequest, name: string): Promise<Answer> {
    const answer = await asOwner(request)
    if (answer.status !== 200) return answer
    const packument = JSON.parse(answer.body.toString())
    const shown = (entries: object, versionOf: (entry: [string, string]) => string) =>
      Object.fromEntries(Object.entries(entries).filter((entry) => !isHidden(`${name}@${versionOf(entry)}`)))
    const [versions, time] = [packument.versions, packument.time ?? {}].map((entries) => shown(entries, ([key]) => key))
    return {
      status: 200,
      body: { ...packument, versions, time, 'dist-tags': shown(packument['dist-tags'], ([, version]) => version) },
    }
  }

  async function route(request: RawRequest): Promise<Answer> {
    const { method, headers } = request
    const url = new URL(request.target, 'http://registry')
    const path = decodeURIComponent(url.pathname)
    const token = headers.authorization?.replace('Bearer ', '')
    // An exchanged token serves one package alone.
    const exchanged = exchangedFor(path.match(/^\/(?:-\/.*?package\/)?((?:@[^/]+\/)?[^/]+)/)?.[1])
    const [isOwner, isIdentity] = [token === verdaccio.token, token === exchanged]
    const lacks = (permission: Permission): Answer | undefined => {
      if (isIdentity)
        return state.publisher?.includes(permission)
          ? undefined
          : refusal(403, 'OIDC permission denied for this action')
      if (!isOwner) return refusal(404, 'Not found')
      return state.token.includes(permission) ? undefined : refusal(403, 'E_STAGE_REQUIRED: this token may only stage')
    }

    if (path === '/id-token') {
      const claims = { repository: FULL_NAME, repository_visibility: url.searchParams.get('visibility') }
      return {
        status: 200,
        body: { value: `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.signature` },
      }
    }
    if (path.startsWith('/-/npm/v1/oidc/token/exchange/'))
      return state.publisher && !state.untrusted.has(path.replace(/.*?\/package\//, ''))
        ? { status: 201, body: { token: exchanged } }
        : refusal(404, 'OIDC token exchange error - package not found')
    const [, asked, version] = path.match(/^\/-\/package\/(.+)\/version\/([^/]+)\/status$/) ?? []
    if (asked && version) return isOwner ? serveStatus(asked, version) : refusal(401, 'Unauthorized')
    if (path.endsWith('/visibility')) return { status: 200, body: { public: !state.isPrivate } }
    if (path.startsWith('/-/stage/package/'))
      return lacks('stage') ?? receive(JSON.parse(request.body.toString()), true)
    if (path.startsWith('/-/stage')) return isOwner ? serveStage(request, url) : refusal(401, 'Unauthorized')
    if (path.includes('/dist-tags') && method !== 'GET') return lacks('dist-tag') ?? asOwner(request)

    const name = path.match(/^\/((?:@[^/]+\/)?[^/]+)$/)?.[1]
    if (method === 'GET')
      return state.isPrivate && !isOwner ? refusal(404, 'Not found') : name ? read(request, name) : asOwner(request)
    const document = JSON.parse(request.body.toString())
    if (!Object.values<{ data?: string }>(document._attachments ?? {}).some(({ data }) => data))
      return !isOwner ? refusal(404, 'Not found') : name ? deprecate(request, name) : asOwner(request)
    if (isOwner && state.needsOtp && headers['npm-otp'] !== state.otp) return NEEDS_OTP
    return lacks('publish') ?? receive(document, false)
  }

  return {
    ...(await serve(route)),
    state,
    async approve(version, name) {
      const wanted = state.staged.filter(
        (item) => (version ?? item.version) === item.version && (name ?? item.packageName) === item.packageName,
      )
      if (wanted.length === 0) throw new Error(`${name ?? 'Nothing'} is not staged as ${version}.`)
      for (const item of wanted) await approve(item)
    },
    reject(version) {
      for (const item of state.staged) if (item.version === version) reject(item)
    },
  }
}
