// The program that the worker runs in the system's Node. It takes the steps of `npm pack` and `npm publish <tarball>`
// with that npm's own libraries. It reads one order from each line of stdin, and writes one reply to a line of stdout.

/** `flags` are the ones that npm would get. An upload's `options` override the settings, for that upload alone. */
export type Order = { tarball: string; flags: string[] } & (
  | { task: 'pack'; folder: string }
  | { task: 'read' }
  | { task: 'upload'; options: Record<string, string | boolean | undefined> }
)

/** After `left_to_npm`, nothing has been sent. */
export type Reply =
  { outcome: 'done' | 'left_to_npm' } | { outcome: 'failed'; code: string; message: string; isAnswerToUpload: boolean }

type Options = Record<string, unknown>
type Manifest = { publishConfig?: Options; packageExtensions?: unknown }

interface Config {
  flat: Options
  localPrefix: string
  data: Map<string, { raw: Options }>
  load(): Promise<void>
  validate(): void
}

interface Libraries {
  './package.json': { version: string }
  '@npmcli/config': new (options: Options) => Config
  '@npmcli/config/lib/definitions': { flatten(settings: Options, into: Options): void }
  pacote: { manifest(spec: string, options: Options): Promise<Manifest> }
  libnpmpack(folder: string, options: Options): Promise<Buffer>
  libnpmpublish: { publish(manifest: Manifest, tarball: Buffer, options: Options): Promise<unknown> }
  'node:fs': typeof import('node:fs')
  'node:module': { enableCompileCache?(): void }
  'node:readline': typeof import('node:readline')
}

/** This function is saved as text and run elsewhere, so it may use nothing else of this file. */
export function serveOrders(
  load: <Name extends keyof Libraries>(name: Name) => Libraries[Name],
  npmPath: string,
): void {
  load('node:module').enableCompileCache?.()
  const [NpmConfig, definitions] = [load('@npmcli/config'), load('@npmcli/config/lib/definitions')]
  const [pacote, { readFileSync, writeFileSync }] = [load('pacote'), load('node:fs')]
  const versions = { npmVersion: load('./package.json').version, nodeVersion: process.version }
  const configs = new Map<string, Promise<Config>>()
  const manifests = new Map<string, Promise<Manifest>>()

  function loadConfig(flags: string[]): Promise<Config> {
    // npm writes its settings into the environment that it is given, where the next package would inherit them.
    const settings = { ...definitions, npmPath, argv: ['node', 'npm', ...flags], env: { ...process.env } }
    const loadAnew = async (config: Config): Promise<Config> => {
      await config.load()
      config.validate()
      return config
    }
    const loaded = configs.get(JSON.stringify(flags)) ?? loadAnew(new NpmConfig(settings))
    configs.set(JSON.stringify(flags), loaded)
    return loaded
  }

  function readManifest(tarball: string, { flat }: Config): Promise<Manifest> {
    const read = manifests.get(tarball) ?? pacote.manifest(tarball, { ...flat, fullMetadata: true, fullReadJson: true })
    manifests.set(tarball, read)
    return read
  }

  /** It throws only while nothing has been sent. */
  async function carryOut(order: Order): Promise<Reply> {
    const { tarball } = order
    const config = await loadConfig(order.flags)
    if (order.task === 'pack') {
      const asMember = { prefix: config.localPrefix, workspaces: [order.folder], dryRun: true }
      writeFileSync(tarball, await load('libnpmpack')(order.folder, { ...config.flat, ...asMember }))
      return { outcome: 'done' }
    }

    const manifest = await readManifest(tarball, config)
    if (order.task === 'read') return { outcome: 'done' }
    // npm 12 refuses this field in the command, and not in the library.
    if (manifest.packageExtensions !== undefined) return { outcome: 'left_to_npm' }
    const options = { ...config.flat, ...versions, npmCommand: order.options.stage ? 'stage' : 'publish' }
    const given = config.data.get('cli')?.raw ?? {}
    const own = Object.entries(manifest.publishConfig ?? {}).filter(([name]) => !(name in given))
    definitions.flatten(Object.fromEntries(own), options)
    return load('libnpmpublish')
      .publish(manifest, readFileSync(tarball), { ...options, ...order.options })
      .then((): Reply => ({ outcome: 'done' }), describeFailure)
  }

  function describeFailure({ code = '', message = '', method = '' }: Record<string, string | undefined>): Reply {
    return {
      outcome: 'failed',
      code: String(code),
      message: String(message),
      isAnswerToUpload: ['PUT', 'POST'].includes(method),
    }
  }

  load('libnpmpublish')
  load('node:readline')
    .createInterface({ input: process.stdin })
    .on('line', async (line) => {
      const { id, ...order } = JSON.parse(line) as Order & { id: number }
      const reply = await carryOut(order).catch((): Reply => ({ outcome: 'left_to_npm' }))
      process.stdout.write(`${JSON.stringify({ id, ...reply })}\n`)
    })
    // When dripip is killed, no upload may go on without it.
    .on('close', () => process.exit())
  process.stdout.write('ready\n')
}
