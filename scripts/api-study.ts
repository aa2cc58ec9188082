// Runs the API comparison on real releases of well-known packages, to count its false alarms.
// Usage: bun scripts/api-study.ts typescript@5 [tuned | unseen | package…].

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { compareApi, createSourceFileFilter } from '../src/api/compare-api.ts'
import { createContext, stopIfInterrupted } from '../src/context/context.ts'
import type { JsonObject } from '../src/primitives/objects.ts'
import { pickStringValues } from '../src/primitives/objects.ts'
import { readTarball } from '../src/tarball/read.ts'
import { writeFiles } from '../test/support/files.ts'
import { downloadPairs, npm, STUDY, tarballOf } from './published.ts'

/** A package moves to `tuned` once a rule has been changed for it. */
const SETS: Record<string, string> = {
  tuned: `ajv axios bullmq chalk commander date-fns dexie eventemitter3 execa fastify fuse.js graphql hono immer ioredis
    jose ky lightweight-charts lru-cache minimatch mobx mongodb nanoid p-queue pino postcss preact rxjs tough-cookie
    undici uuid valibot winston yaml zod zustand`,
  unseen: 'cheerio chokidar got helmet keyv listr2 marked mqtt quick-lru redux socket.io vue-router',
}
/** How many of the newest releases of each kind are compared with the release before them. */
const SAMPLE = { itself: 1, patch: 2, minor: 2, major: 1 }

const [compiler = 'typescript', ...chosen] = process.argv.slice(2)

// tsc runs in a process group of its own, so it would outlive this script.
const interruption = new AbortController()
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interruption.abort())
const context = createContext({ signal: interruption.signal })

/** A folder with the version's dependencies installed, as its own project would have them. */
async function projectOf(name: string, version: string, manifest: JsonObject): Promise<string> {
  const dir = join(STUDY, `${name}-${version}`)
  if (Object.keys(pickStringValues(manifest.dependencies)).length === 0) return STUDY
  if (!existsSync(join(dir, 'package-lock.json'))) {
    writeFiles(dir, { 'package.json': { private: true } })
    await npm(dir, 'install', `${name}@${version}`)
  }
  return dir
}

await npm(STUDY, 'install', compiler, '@types/node@20')
const totals: Record<
  string,
  { pairs: number; flagged: number; findings: number; warned: number; notCompared: number }
> = {}
for (const name of (chosen.length > 0 ? chosen : ['tuned']).flatMap((one) => (SETS[one] ?? one).split(/\s+/))) {
  for (const [kind, from, to] of await downloadPairs(name, SAMPLE)) {
    stopIfInterrupted(context)
    const read = (version: string) => readTarball(tarballOf(name, version), name, { keeps: createSourceFileFilter() })
    const [before, after] = [await read(from), await read(to)]
    const dir = await projectOf(name, to, after.manifest)
    // Files that are the same byte for byte would never be read.
    for (const [path, bytes] of kind === 'itself' ? after.contents : [])
      after.contents.set(path, Buffer.from(`${bytes}\n`))
    const start = performance.now()
    const { findings, notCompared } = await compareApi(context, { name, dir }, before, after)
    const seconds = ((performance.now() - start) / 1000).toFixed(1)
    totals[kind] ??= { pairs: 0, flagged: 0, findings: 0, warned: 0, notCompared: 0 }
    const total = totals[kind]
    total.pairs++
    total.flagged += Math.sign(findings.length)
    total.findings += findings.length
    total.warned += Math.sign(notCompared.length)
    total.notCompared += notCompared.length
    console.log(
      `${name} ${from} → ${to} (${kind}): ${findings.length} found, ${notCompared.length} not compared, ${seconds} s`,
    )
    for (const text of findings) console.log(`  ✖ ${text}`)
    for (const text of notCompared) console.log(`  ? ${text}`)
  }
}
console.table(totals)
