import { expect, test } from 'bun:test'
import type { Files } from './files.ts'
import type { Env } from './run.ts'
import { type Checkout, createWorld, type World, type WorldOptions } from './world.ts'

/** A test with a world of its own, which may run beside others. */
export function scenario(name: string, body: (world: World) => Promise<void>, options?: WorldOptions): void {
  test.concurrent(name, async () => {
    const world = await createWorld(options)
    try {
      await body(world)
    } finally {
      await world.stop()
    }
  })
}

export function manifest(world: World, fields: object = {}): Files {
  return { 'package.json': { name: world.name, version: '0.0.0-dripip', main: 'index.js', ...fields } }
}

/** Commits and pushes. */
export async function land(checkout: Checkout, message: string, files?: Files): Promise<string> {
  const sha = await checkout.commit(message, files)
  await checkout.push()
  return sha
}

/** A project with the tag 1.0.0 and a feature after it. 1.0.0 is not on the registry, which saves an upload. */
export async function readyProject(world: World, files?: Files): Promise<Checkout> {
  const project = await world.project(files)
  await project.git('tag', '1.0.0')
  await project.commit('feat: add retries')
  await project.push('HEAD', '1.0.0')
  return project
}

/** Runs the CLI with --json, and expects this type of document, with the exit code that goes with it. */
export async function expectType(checkout: Checkout, args: string[], type: string, env?: Env) {
  const { document, code, stderr } = await checkout.json(args, env)
  const { kind, type: actual, data } = document as { kind: string; type: string; data: Record<string, never> }
  expect(actual, stderr).toBe(type)
  expect(code).toBe(kind === 'ok' ? 0 : type === 'invalid_usage' ? 2 : 1)
  return data
}

export function codesOf(problems: { code: string }[]): string[] {
  return problems.map(({ code }) => code)
}

export async function distTagsOf(world: World, name?: string): Promise<Record<string, string> | undefined> {
  return (await world.packument(name))?.['dist-tags']
}

export async function versionsOf(world: World, name?: string): Promise<string[]> {
  return Object.keys((await world.packument(name))?.versions ?? {})
}

/** The release pages, as `tag: title`, oldest first. */
export function pagesOf(world: World): string[] {
  return world.github.state.releases.map(
    ({ tag_name, name, draft }) => `${tag_name}: ${name}${draft ? ' (draft)' : ''}`,
  )
}

export function pageAt(world: World, tag: string) {
  return world.github.state.releases.find(({ tag_name }) => tag_name === tag)
}

/** Every request that could have changed something. A fetch and an identity's exchange are POSTs too, and are left out. */
export function writesIn(world: World): string[] {
  const requests = [...world.registry.requests, ...world.githubProxy.requests]
  return requests
    .filter(({ method, path }) => method !== 'GET' && !/git-upload-pack$|\/oidc\/token\//.test(path))
    .map(({ method, path }) => `${method} ${path}`)
}
