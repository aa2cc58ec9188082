// Starting npm takes longer than most packs and uploads. So one process, the worker, packs and uploads for a whole run
// with the system npm's own libraries. It leaves to npm whatever it cannot do exactly as npm would.

import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import * as v from 'valibot'
import { stopIfInterrupted } from '../context/context.ts'
import { computeOnce } from '../primitives/concurrency-and-lazy-values.ts'
import { parseJsonObject } from '../primitives/objects.ts'
import { withScratchFolder, writeFileAndFolders } from '../system/files.ts'
import { runProcess } from '../system/run-child-process.ts'
import { findInstalledNpm } from './read-npmrc-and-find-npm.ts'
import type { Npm } from './run-npm-and-resolve-registry.ts'
import { serveWorkerOrders, type WorkerOrder, type WorkerReply } from './worker-program.ts'

/** We use npm's libraries directly only for these tested versions, since a later npm may add a step that we lack. */
const WORKER_SUPPORTED_NPM_VERSIONS = /^1[012]\./
const WORKER_ENDED_REPLY: WorkerReply = {
  outcome: 'failed',
  code: 'ECONNRESET',
  message: 'npm gave no answer',
  isAnswerToUpload: false,
}

const WorkerReplySchema: v.GenericSchema<WorkerReply & { id: number }> = v.variant('outcome', [
  v.object({ id: v.number(), outcome: v.picklist(['done', 'left_to_npm']) }),
  v.object({
    id: v.number(),
    outcome: v.literal('failed'),
    code: v.string(),
    message: v.string(),
    isAnswerToUpload: v.boolean(),
  }),
])

export async function withNpmWorker<T>(npm: Npm, task: (worker: NpmWorker) => Promise<T>): Promise<T> {
  const worker = new NpmWorker(npm)
  try {
    return await task(worker)
  } finally {
    await worker.stop()
  }
}

export class NpmWorker {
  readonly npm: Npm
  readonly #orders = new PassThrough()
  readonly #waiting = new Map<number, (reply: WorkerReply) => void>()
  #ended: Promise<void> | undefined
  #lastId = 0

  constructor(npm: Npm) {
    this.npm = npm
  }

  /** Starts the process that packs and uploads. The first task does so too, but calling this earlier saves time. */
  readonly start = computeOnce(
    () =>
      new Promise<void>((onReady) => {
        this.#ended = this.#runProcess(onReady)
          .catch(() => {})
          .then(() => this.#endOrders())
          .then(onReady)
      }),
  )

  async stop(): Promise<void> {
    this.#endOrders()
    await this.#ended
  }

  async canTakeOrders(): Promise<boolean> {
    await this.start()
    return !this.#orders.writableEnded
  }

  async sendOrder(order: WorkerOrder): Promise<WorkerReply> {
    const { npm } = this
    if (!(await this.canTakeOrders())) return { outcome: 'left_to_npm' }
    npm.context.report({ type: 'call', text: `worker ${order.task} ${order.tarball}` })
    const id = ++this.#lastId
    const timer = setTimeout(() => this.#endOrders(), npm.processTimeLimitMs({ isTransfer: true }))
    const flags = [...order.flags, ...npm.listCommonFlags({ isTransfer: true })]
    const reply = await new Promise<WorkerReply>((resolve) => {
      this.#waiting.set(id, resolve)
      this.#orders.write(`${JSON.stringify({ ...order, id, flags })}\n`)
    })
    clearTimeout(timer)
    this.#waiting.delete(id)
    stopIfInterrupted(npm.context)
    return reply
  }

  async #runProcess(onReady: () => void): Promise<void> {
    const { npm } = this
    const installed = findInstalledNpm(npm.context.env)
    if (!installed || !WORKER_SUPPORTED_NPM_VERSIONS.test(installed.version)) return
    const onLine = (line: string): void => {
      if (line === 'ready') onReady()
      // We skip lines that are not replies, since a module that NODE_OPTIONS preloads may print too.
      const parsed = v.safeParse(WorkerReplySchema, parseJsonObject(line))
      if (parsed.success) this.#waiting.get(parsed.output.id)?.(parsed.output)
    }
    await withScratchFolder((folder) => {
      const file = join(folder, 'npm-worker.cjs')
      const load = "require('node:module').createRequire(process.argv[2] + '/')"
      writeFileAndFolders(file, `(${serveWorkerOrders})(${load}, process.argv[2])\n`)
      const settings = { cwd: npm.rootDir, env: npm.buildEnv({}), input: this.#orders, onLine }
      return runProcess(npm.context, 'node', [file, installed.folder], settings)
    })
  }

  /** Ends the packing and uploading process by closing its stdin. A running upload fails, but may have been stored. */
  #endOrders(): void {
    this.#orders.end()
    for (const settle of this.#waiting.values()) settle(WORKER_ENDED_REPLY)
  }
}
