// Real releases, for the studies. It only downloads, from the registry that npm is set to.

import { existsSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import semver from 'semver'
import { writeFiles } from '../test/support/files.ts'
import { outputOf } from '../test/support/run.ts'

export type Pair = [kind: string, from: string, to: string]

/** Downloads stay here between runs. */
export const STUDY = join(tmpdir(), 'dripip-study')
writeFiles(STUDY, { 'package.json': { private: true } })

export function npm(cwd: string, ...args: string[]): Promise<string> {
  return outputOf('npm', [...args, '--ignore-scripts', '--no-audit', '--no-fund', '--force'], { cwd, env: process.env })
}

export function tarballOf(name: string, version: string): string {
  return join(STUDY, `${name.replace(/^@(.*)\//, '$1-')}-${version}.tgz`)
}

/** Downloads the newest releases of each kind, as many as `sample` says, each with the release before it. */
export async function downloadPairs(name: string, sample: Record<string, number>): Promise<Pair[]> {
  const all: string[] = JSON.parse(await npm(STUDY, 'view', name, 'versions', '--json'))
  const stables = semver.rsort(all.filter((version) => semver.satisfies(version, '>=1')))
  const steps = stables.flatMap((to, index): Pair[] => {
    const from = stables[index + 1]
    const step: Pair[] = from ? [[semver.diff(from, to) ?? '', from, to]] : []
    return index === 0 ? [['itself', to, to], ...step] : step
  })
  const pairs = Object.entries(sample).flatMap(([kind, most]) => steps.filter(([one]) => one === kind).slice(0, most))
  const versions = new Set(pairs.flatMap(([, ...both]) => both))
  const missing = [...versions].filter((version) => !existsSync(tarballOf(name, version)))
  if (missing.length > 0) await npm(STUDY, 'pack', ...missing.map((version) => `${name}@${version}`))
  return pairs
}
