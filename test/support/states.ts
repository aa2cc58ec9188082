// Cheap ways to bring a version into each state, and to read what is said of it.

import { expect } from 'bun:test'
import { createHash } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { isReleaseCreate, isUpload, refuse } from './faults.ts'
import { type Files, makeTempDir } from './files.ts'
import { send } from './http.ts'
import { runUnderFault } from './matrix.ts'
import { type RunResult, run } from './run.ts'
import { expectType, land, manifest, pageAt } from './scenario.ts'
import { tarballOf } from './tarballs.ts'
import { workspace } from './workspace.ts'
import type { Checkout, World } from './world.ts'

async function put(world: World, target: string, document: unknown): Promise<void> {
  const headers = { authorization: `Bearer ${world.npmToken}`, 'content-type': 'application/json' }
  const request = { method: 'PUT', target, headers, body: Buffer.from(JSON.stringify(document)) }
  const { status, body } = await send(world.registry.url, request)
  expect(status, String(body)).toBeLessThan(300)
}

export function setDistTag(world: World, distTag: string, version: string, name = world.name): Promise<void> {
  return put(world, `/-/package/${name.replace('/', '%2f')}/dist-tags/${distTag}`, version)
}

/** Leaves what a stable of HEAD would, but for its page, and starts neither dripip nor npm. */
export async function releaseByHand(world: World, project: Checkout, version: string, member?: string): Promise<void> {
  const folder = member ? `packages/${member}/` : ''
  const fields = { ...JSON.parse(project.read(`${folder}package.json`)), version, gitHead: await project.head() }
  const { name } = fields
  if (!fields.private) {
    const tarball = await tarballOf([
      [{ name: 'package/package.json' }, JSON.stringify(fields)],
      [{ name: 'package/index.js' }, project.read(`${folder}index.js`)],
    ])
    const file = `${name.replace(/.*\//, '')}-${version}.tgz`
    const dist = {
      tarball: `${world.registry.url}/${name}/-/${file}`,
      shasum: createHash('sha1').update(tarball).digest('hex'),
      integrity: `sha512-${createHash('sha512').update(tarball).digest('base64')}`,
    }
    await put(world, `/${name.replace('/', '%2f')}`, {
      _id: name,
      name,
      'dist-tags': { latest: version },
      versions: { [version]: { ...fields, dist } },
      _attachments: { [file]: { data: tarball.toString('base64'), length: tarball.length } },
    })
    await setDistTag(world, 'next', version, name)
  }
  const prefix = member ? `${name}@` : ''
  await project.git('tag', prefix + version)
  await project.push('HEAD', ...[version, 'latest', 'next'].map((tag) => `+HEAD:refs/tags/${prefix}${tag}`))
}

/** A project whose 1.0.0 is out, with this commit after it. */
export async function projectAt(world: World, message = 'feat: add retries', fields = {}, files: Files = {}) {
  const project = await world.project({ ...manifest(world, fields), ...files })
  await releaseByHand(world, project, '1.0.0')
  await land(project, message)
  return project
}

export const privateAt = (world: World, message?: string) => projectAt(world, message, { private: true })

/** Two members whose 1.0.0 is out. app needs exactly the kit that it is released with. */
export async function kitAndApp(world: World): Promise<Checkout> {
  const project = await world.project(workspace(world, { kit: {}, app: { dependencies: { '@/kit': 'workspace:*' } } }))
  for (const member of ['kit', 'app']) await releaseByHand(world, project, '1.0.0', member)
  return project
}

/** The version of app on this dist-tag, and the kit that it needs, if the registry has stored that. */
export async function appOn(world: World, distTag: string): Promise<{ app: string; kit: string | undefined }> {
  const [kit, app] = await Promise.all(['kit', 'app'].map((short) => world.packument(`${world.scope}/${short}`)))
  const { version, dependencies } = app.versions[app['dist-tags'][distTag]]
  return { app: version, kit: kit.versions[dependencies[kit.name]]?.version }
}

/** Leaves the version claimed. A refusal after an attempt that may have been stored takes the fewest calls of npm. */
export async function failUpload(world: World, checkout: Checkout, args = ['stable']): Promise<void> {
  world.registry.add({ when: isUpload, times: 1, act: refuse(503) })
  world.registry.add({ when: isUpload, act: refuse(403) })
  await expectType(checkout, args, 'registry_refused')
  world.registry.clear()
}

export async function failPage(world: World, checkout: Checkout, args = ['stable']): Promise<void> {
  world.forgeProxy.add({ when: isReleaseCreate, act: refuse(503) })
  await expectType(checkout, args, 'github_failed')
  world.forgeProxy.clear()
}

export function killStable(world: World, checkout: Checkout, write: string, moment: 'before' | 'after') {
  return runUnderFault(world, (env) => checkout.dripip(['stable'], env), write, `killed ${moment}`)
}

/** Runs a command that has to exit 0, whether or not it releases, and gives its data. */
export async function succeed(checkout: Checkout, args: string[], env?) {
  const { code, document, stdout, stderr } = await checkout.json(args, env)
  expect(code, stdout + stderr).toBe(0)
  return document.data
}

/** Lands a commit that releases nothing, and runs the preview that CI would. */
export async function nextPush(project: Checkout) {
  await land(project, 'chore: tidy')
  return succeed(project, ['preview'])
}

/** The state of each version that `status` lists. */
export async function statesIn(checkout: Checkout): Promise<Record<string, string>> {
  const [{ versions = [] }] = (await expectType(checkout, ['status'], 'status')).packages
  return Object.fromEntries(versions.map(({ version, state }) => [version, state]))
}

/** The text of a page that the public can see. */
export function notesAt(world: World, tag: string): string {
  expect(pageAt(world, tag), `the page of ${tag}`).toMatchObject({ draft: false })
  return pageAt(world, tag).body
}

/** The commands in a fix: each line that ends in one, less the words that lead to it. */
export function commandsIn(fix: string): string[] {
  return fix.split('\n').flatMap((line) => /(?:^\s*|: +)((?:git|dripip|npm) .*)$/.exec(line)?.[1] ?? [])
}

/** Runs a line in a person's shell, which has dripip, and a git that can commit and push. */
export function typeIn(world: World, checkout: Checkout, line: string): Promise<RunResult> {
  const bin = makeTempDir('bin', world.dir)
  const script = `#!/bin/sh\nexec ${world.cli.map((word) => `'${word}'`).join(' ')} "$@"\n`
  writeFileSync(join(bin, 'dripip'), script, { mode: 0o755 })
  // The address is changed for git alone, so dripip still finds the forge.
  const own = `-c 'remote.origin.pushurl=${world.forge.gitDir}' -c user.name=Ada -c user.email=ada@example.com`
  const env = { ...world.env, PATH: `${bin}:${world.env.PATH}` }
  return run('sh', ['-c', `git() { command git ${own} "$@"; }; ${line}`], { cwd: checkout.dir, env })
}

/** Runs a line as someone who pasted it would. It has to succeed. */
export async function paste(world: World, checkout: Checkout, line: string): Promise<void> {
  const { code, stdout, stderr } = await typeIn(world, checkout, line)
  expect(code, `${line}\n${stdout}${stderr}`).toBe(0)
}
