// Projects whose builds are kept in git, and users who install them.

import { expect } from 'bun:test'
import { anonymousNpmrc } from './environment.ts'
import { makeTempDir, writeFiles } from './files.ts'
import { recordsOn } from './records.ts'
import { outputOf } from './run.ts'
import { land } from './scenario.ts'
import { touching, workspace } from './workspace.ts'

export const IN_GIT = { dripip: { publishTo: { pr: 'git', preview: 'git' } } }

/** A home in which npm has no credentials. */
export function withoutNpmLogin(world) {
  const HOME = makeTempDir('anonymous', world.dir)
  writeFiles(HOME, { '.npmrc': anonymousNpmrc(world.registry.url) })
  return { HOME }
}

/** app needs kit, and neither is released yet. */
export async function kitAndAppInGit(world) {
  const project = await world.project(workspace(world, { kit: {}, app: { dependencies: { '@/kit': '*' } } }, IN_GIT))
  await world.forge.makePublic?.()
  await land(project, 'feat: start', touching('kit', 'app'))
  return project
}

/** Such as `kit@0.1.0-next.1`. */
export async function buildsOn(world, checkout): Promise<string[]> {
  return (await recordsOn(world, checkout, 'builds/')).map((name) => name.replace(/.*\//, ''))
}

/** The shell script that a comment or a page gives for one package, under one manager. */
export function printedCommands(body: string, name: string, manager = ''): string {
  const section = body.split(/^(?=\*\*`)/m).find((part) => part.startsWith(`**\`${name}@`))
  const script = section?.split(`${manager && `\n${manager}:`}\n\n\`\`\`sh\n`)[1]?.split('\n```')[0]
  expect(script, body).toBeString()
  return script
}

/** Runs the commands in a new project, and gives what the package then exports. */
export async function installBy(world, script: string, name: string, { node = ['node'], files = {} } = {}) {
  const options = { cwd: makeTempDir('user', world.home), env: world.env }
  writeFiles(options.cwd, { 'package.json': { name: 'user', private: true }, ...files })
  await outputOf('sh', ['-ec', script], options)
  const [command, ...args] = node
  const exported = JSON.parse(
    await outputOf(command, [...args, '--print', `JSON.stringify(require('${name}'))`], options),
  )
  return { exported, dir: options.cwd }
}
