import { expect } from 'bun:test'
import * as faults from './faults.ts'
import type { Files } from './files.ts'
import { expectType, land } from './scenario.ts'
import type { Checkout, World } from './world.ts'

/** Runs init, sees that a second run does nothing, and commits. Gives the first run's document. */
export async function migrate(project: Checkout) {
  const data = await expectType(project, ['init', '--yes'], 'init')
  expect((await expectType(project, ['init'], 'init')).actions).toEqual([])
  await land(project, 'chore: set up dripip')
  return data
}

export function settingsIn(project: Checkout, folder = '.'): object | undefined {
  return JSON.parse(project.read(`${folder}/package.json`)).dripip
}

/** The tags that a stable would push after this commit. */
export async function tagsAfter(project: Checkout, message: string, files: Files): Promise<string[]> {
  await land(project, message, files)
  const { releases, report } = await expectType(project, ['stable', '-d'], 'dry_run')
  expect(report.errors).toEqual([])
  return [...new Set<string>(releases.map(({ gitTag }) => gitTag))].sort()
}

export function pushesIn(world: World): number {
  return world.githubProxy.requests.filter(({ method, path }) => method === 'POST' && path.endsWith('receive-pack'))
    .length
}

export async function tag(project: Checkout, ...names: string[]): Promise<void> {
  for (const name of names) await project.git('tag', name)
  await project.push(...names)
}

/** Makes the registry list these versions, with no upload. The last is the latest, and `@/a` is the member `a`. */
export function listOnRegistry(world: World, versionsByName: Record<string, string[]>, fields = {}): void {
  for (const [spelt, versions] of Object.entries(versionsByName)) {
    const name = spelt.replace('@/', `${world.scope}/`)
    const body = {
      name,
      'dist-tags': { latest: versions.at(-1) },
      versions: Object.fromEntries(versions.map((version) => [version, { name, version, ...fields }])),
    }
    world.registry.add({
      when: (request) => faults.isPackumentRead(request) && decodeURIComponent(request.path) === `/${name}`,
      act: async () => ({ status: 200, body }),
    })
  }
}

/** Runs the git command that a fix prints first. */
export async function followAdvice(project: Checkout, advice: string): Promise<void> {
  const words = advice.match(/ {2}git (.*?)( && git push)?$/m)[1].match(/'.*?'|\S+/g)
  await project.git(...words.map((word) => word.replaceAll("'", '')))
  await project.push()
}

export function obstaclesIn({ obstacles }): string[] {
  return obstacles.map(({ summary, fix }) => `${summary} ${fix}`)
}
