// Takes a sample package through every kind of release, against servers on this machine that it starts and removes.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { quoteForShell } from '../src/primitives/text.ts'
import { startRegistry } from '../test/support/registry.ts'
import { outputOf } from '../test/support/run.ts'
import { createWorld } from '../test/support/world.ts'

const NAME = 'widget'
const registry = await startRegistry()
const world = await createWorld({ registry, playsNpm: true })

function say(text: string): void {
  console.log(`\n── ${text} ${'─'.repeat(Math.max(3, 76 - text.length))}\n`)
}

try {
  const project = await world.project({ 'package.json': { name: NAME, version: '0.0.0-dripip', main: 'index.js' } })
  const { TERM, NO_COLOR } = process.env
  const [command = '', ...prefix] = world.cli
  const dripip = async (...args: string[]): Promise<void> => {
    console.log(`$ dripip ${args.map(quoteForShell).join(' ')}`)
    const env = { ...world.env, TERM, NO_COLOR }
    const child = spawn(command, [...prefix, ...args], {
      cwd: project.dir,
      env,
      stdio: ['ignore', 'inherit', 'inherit'],
    })
    const [code] = await once(child, 'exit')
    console.log()
    if (code !== 0) throw new Error(`dripip ${args.join(' ')} exited with ${code}.`)
  }
  const commit = async (message: string, greeting: string): Promise<void> => {
    console.log(`$ git commit -m ${JSON.stringify(message.split('\n')[0])}`)
    await project.commit(message, { 'index.js': `module.exports = ${JSON.stringify(greeting)}\n` })
  }

  say('The package starts at 1.0.0')
  await dripip('stable', '--release-as', '1.0.0')

  say('A pull request can be installed')
  await project.git('switch', '--create', 'retries')
  await commit('feat: add retries (#45)\n\nA failed call is tried three times.', 'hello, with retries')
  await world.openPullRequest(project, { number: 45 })
  await dripip('pr')

  say('Each meaningful commit on trunk is a preview')
  await project.git('switch', 'main')
  await project.git('merge', '--ff-only', 'retries')
  await project.push()
  await dripip('preview')
  await commit('fix(http): close sockets', 'hello, with retries and no leaks')
  await project.push()
  await dripip('preview')

  say('A stable is a batch of those')
  await dripip('status')
  await dripip('stable')

  say('A staged stable waits for a maintainer')
  await commit('fix: say goodbye too', 'hello and goodbye, with retries and no leaks')
  await project.push()
  await dripip('stable', '--stage')
  await dripip('approve', '--yes', '--otp', '123456')

  say('A bad release can be taken back')
  await dripip('yank', '1.1.1', '--message', 'It says goodbye too early.')

  say('What users get')
  const cwd = await world.install(NAME)
  const script = `require('${NAME}/package.json').version + ': ' + require('${NAME}')`
  console.log(`$ npm install ${NAME}\n${await outputOf('node', ['--print', script], { cwd, env: world.env })}`)

  say('The notes on GitHub')
  const { body } = world.github.state.releases.find(({ name }) => name === '1.1.0') ?? {}
  console.log(body?.replace(/^<!--.*\n*/gm, '').trim())
} finally {
  await world.stop()
  await registry.stop()
}
