// The worker process runs this program in the system's Node. It takes the steps of `npm pack` and `npm publish
// <tarball>` with the system npm's own libraries. It reads one order from each line of stdin, and writes each reply as
// a line of stdout.

/** One task for the process that packs and uploads. `flags` are npm's flags, and `options` override its settings. */
export type WorkerOrder = { tarball: string; flags: string[] } & (
  | { task: 'pack'; folder: string }
  | { task: 'read' }
  | { task: 'upload'; options: Record<string, string | boolean | undefined> }
)

/** The outcome `left_to_npm` means that nothing was sent, and the npm command should do the task. */
export type WorkerReply =
  { outcome: 'done' | 'left_to_npm' } | { outcome: 'failed'; code: string; message: string; isAnswerToUpload: boolean }

type NpmOptions = Record<string, unknown>
type TarballManifest = { publishConfig?: NpmOptions; packageExtensions?: unknown }

interface NpmConfigInstance {
  flat: NpmOptions
  localPrefix: string
  data: Map<string, { raw: NpmOptions }>
  load(): Promise<void>
  validate(): void
}

interface WorkerModulesByName {
  './package.json': { version: string }
  '@npmcli/config': new (options: NpmOptions) => NpmConfigInstance
  '@npmcli/config/lib/definitions': { flatten(settings: NpmOptions, into: NpmOptions): void }
  pacote: { manifest(spec: string, options: NpmOptions): Promise<TarballManifest> }
  libnpmpack(folder: string, options: NpmOptions): Promise<Buffer>
  libnpmpublish: { publish(manifest: TarballManifest, tarball: Buffer, options: NpmOptions): Promise<unknown> }
  'node:fs': typeof import('node:fs')
  'node:module': { enableCompileCache?(): void }
  'node:readline': typeof import('node:readline')
}

/** This function is saved as text and run in another process, so it must use no value from outside itself. */
export function serveWorkerOrders(
  load: <Name extends keyof WorkerModulesByName>(name: Name) => WorkerModulesByName[Name],
  npmPath: string,
): void {
  load('node:module').enableCompileCache?.()
  const NpmConfig = load('@npmcli/config')
  const definitions = load('@npmcli/config/lib/definitions')
  const pacote = load('pacote')
  const { readFileSync, writeFileSync } = load('node:fs')
  const versions = { npmVersion: load('./package.json').version, nodeVersion: process.version }
  const configs = new Map<string, Promise<NpmConfigInstance>>()
  const manifests = new Map<string, Promise<TarballManifest>>()

  function loadConfig(flags: string[]): Promise<NpmConfigInstance> {
    // npm writes its settings into the environment that it is given, where the next package would inherit them.
    const settings = { ...definitions, npmPath, argv: ['node', 'npm', ...flags], env: { ...process.env } }
    const loadAnew = async (config: NpmConfigInstance): Promise<NpmConfigInstance> => {
      await config.load()
      config.validate()
      return config
    }
    const loaded = configs.get(JSON.stringify(flags)) ?? loadAnew(new NpmConfig(settings))
    configs.set(JSON.stringify(flags), loaded)
    return loaded
  }

  function readManifest(tarball: string, { flat }: NpmConfigInstance): Promise<TarballManifest> {
    const read = manifests.get(tarball) ?? pacote.manifest(tarball, { ...flat, fullMetadata: true, fullReadJson: true })
    manifests.set(tarball, read)
    return read
  }

  /** Packs, reads or uploads one tarball. It throws only before anything is sent, so npm can safely try again. */
  async function carryOut(order: WorkerOrder): Promise<WorkerReply> {
    const { tarball } = order
    const config = await loadConfig(order.flags)
    if (order.task === 'pack') {
      const asMember = { prefix: config.localPrefix, workspaces: [order.folder], dryRun: true }
      writeFileSync(tarball, await load('libnpmpack')(order.folder, { ...config.flat, ...asMember }))
      return { outcome: 'done' }
    }

    const manifest = await readManifest(tarball, config)
    if (order.task === 'read') return { outcome: 'done' }
    // npm 12's `publish` refuses `packageExtensions` but its library would not, so we let the command decide.
    if (manifest.packageExtensions !== undefined) return { outcome: 'left_to_npm' }
    const options = { ...config.flat, ...versions, npmCommand: order.options.stage ? 'stage' : 'publish' }
    const given = config.data.get('cli')?.raw ?? {}
    const own = Object.entries(manifest.publishConfig ?? {}).filter(([name]) => !(name in given))
    definitions.flatten(Object.fromEntries(own), options)
    return load('libnpmpublish')
      .publish(manifest, readFileSync(tarball), { ...options, ...order.options })
      .then((): WorkerReply => ({ outcome: 'done' }), describeFailure)
  }

  function describeFailure({ code = '', message = '', method = '' }: Record<string, string | undefined>): WorkerReply {
    const isAnswerToUpload = ['PUT', 'POST'].includes(method)
    return { outcome: 'failed', code: String(code), message: String(message), isAnswerToUpload }
  }

  load('libnpmpublish')
  load('node:readline')
    .createInterface({ input: process.stdin })
    .on('line', async (line) => {
      const { id, ...order } = JSON.parse(line) as WorkerOrder & { id: number }
      const reply = await carryOut(order).catch((): WorkerReply => ({ outcome: 'left_to_npm' }))
      process.stdout.write(`${JSON.stringify({ id, ...reply })}\n`)
    })
    // stdin also closes when dripip is killed, and no upload may then go on.
    .on('close', () => process.exit())
  process.stdout.write('ready\n')
}
