// What dripip asks of npm, in a script that starts twenty times as fast. It sends npm's requests, and words errors as npm does.

import { createHash } from 'node:crypto'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'

const args = process.argv.slice(2)
const words = args.filter((arg) => !arg.startsWith('--'))
const flagsNamed = (name: string) =>
  args.flatMap((arg) => (arg.startsWith(`--${name}=`) ? arg.slice(name.length + 3) : []))
const flag = (name: string) => flagsNamed(name).at(-1)
const manifestIn = (dir: string) => JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'))
const inUrl = (name: string) => name.replace('/', '%2f')
const splitSpec = (spec: string) => spec.split(/(?<=.)@/)

function fail(code: string | undefined, message: string): never {
  console.error(`${code ? `npm error code ${code}\n` : ''}npm error ${message}`)
  process.exit(1)
}

/** There is no default registry: dripip names one in each call. */
async function call(method: string, path: string, body?: unknown, { mayFail = false } = {}): Promise<Response> {
  const url = new URL(path, flag('registry') ?? fail('EUSAGE', 'No registry was named'))
  const token = readFileSync(join(process.env.HOME, '.npmrc'), 'utf8').match(/:_authToken=(.*)/)?.[1]
  const otp = process.env.npm_config_otp
  const headers = {
    authorization: `Bearer ${token}`,
    ...(body && { 'content-type': 'application/json' }),
    ...(otp && { 'npm-otp': otp }),
  }
  const response = await fetch(url, { method, headers, body: JSON.stringify(body) }).catch(() =>
    fail('ECONNRESET', `network request to ${url} failed, reason: socket hang up`),
  )
  const { ok, status, statusText } = response
  if (flag('loglevel') === 'verbose') console.error(`npm http fetch ${method} ${status} ${url} 1ms`)
  if (ok || mayFail) return response
  if (response.headers.get('www-authenticate') === 'OTP') fail('EOTP', 'This operation requires a one-time password.')
  const { error } = await response.json().catch(() => ({}))
  fail(`E${status}`, `${status} ${statusText} - ${method} ${url}${error ? ` - ${error}` : ''}`)
}

/** The packages of a history have no sub-folders, and nothing to ignore but git's own. */
async function pack(): Promise<void> {
  const destination = flag('pack-destination') ?? args[args.indexOf('--pack-destination') + 1]
  const { name, version } = manifestIn('.')
  const files = readdirSync('.', { withFileTypes: true }).filter((entry) => entry.isFile())
  const contents = Object.fromEntries(files.map((file) => [`package/${file.name}`, readFileSync(file.name)]))
  const file = `${name.replace('@', '').replace('/', '-')}-${version}.tgz`
  writeFileSync(resolve(destination, file), await new Bun.Archive(contents, { compress: 'gzip' }).bytes())
  console.log(file)
}

async function publish(path: string, isStaged: boolean): Promise<void> {
  const tarball = readFileSync(path)
  const manifest = await (await new Bun.Archive(tarball).files()).get('package/package.json').json()
  const { name, version } = manifest
  const known = await call('GET', inUrl(name), undefined, { mayFail: true })
  if (known.ok && (await known.json()).versions?.[version])
    fail(undefined, `You cannot publish over the previously published versions: ${version}.`)

  const file = `${name}-${version}.tgz`
  const dist = {
    integrity: `sha512-${createHash('sha512').update(tarball).digest('base64')}`,
    shasum: createHash('sha1').update(tarball).digest('hex'),
    tarball: new URL(`${name}/-/${file}`, flag('registry')).href,
  }
  await call(isStaged ? 'POST' : 'PUT', `${isStaged ? '-/stage/package/' : ''}${inUrl(name)}`, {
    _id: name,
    name,
    'dist-tags': { [flag('tag')]: version },
    versions: { [version]: { ...manifest, _id: `${name}@${version}`, dist } },
    access: flag('access') ?? null,
    _attachments: {
      [file]: { content_type: 'application/octet-stream', data: tarball.toString('base64'), length: tarball.length },
    },
  })
}

async function deprecate(spec: string, message: string): Promise<void> {
  const [name, range] = splitSpec(spec)
  const packument = await (await call('GET', `${inUrl(name)}?write=true`)).json()
  const versions = range.split('||').filter((version) => packument.versions[version])
  for (const version of versions) packument.versions[version].deprecated = message
  if (versions.length > 0) await call('PUT', inUrl(name), packument)
}

const distTagsOf = (name: string) => `-/package/${inUrl(name)}/dist-tags`

const COMMANDS: Record<string, (...operands: string[]) => Promise<unknown>> = {
  pack,
  deprecate,
  publish: (path) => publish(path, false),
  'stage publish': (path) => publish(path, true),
  'stage approve': (id) => call('POST', `-/stage/${id}/approve`),
  'stage reject': (id) => call('DELETE', `-/stage/${id}`),
  async 'stage list'() {
    console.log(JSON.stringify((await (await call('GET', '-/stage?page=0&perPage=100')).json()).items))
  },
  async 'stage download'(id) {
    writeFileSync(`${id}.tgz`, await (await call('GET', `-/stage/${id}/tarball`)).bytes())
  },
  'dist-tag add'(spec, tag) {
    const [name, version] = splitSpec(spec)
    return call('PUT', `${distTagsOf(name)}/${tag}`, version)
  },
  'dist-tag rm': (name, tag) => call('DELETE', `${distTagsOf(name)}/${tag}`),
  async 'dist-tag ls'(name) {
    const tags = await (await call('GET', distTagsOf(name))).json()
    for (const [tag, version] of Object.entries(tags)) console.log(`${tag}: ${version}`)
  },
}

const command = Object.keys(COMMANDS).find((name) => `${words.join(' ')} `.startsWith(`${name} `))
if (args[0] === '--version') console.log('11.15.0')
else if (command) await COMMANDS[command](...words.slice(command.split(' ').length))
else fail('EUSAGE', `The stand-in for npm has no command "${words.join(' ')}"`)
