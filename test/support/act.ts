// Runs a workflow under act, on this machine's own shell and on loopback. The Actions are stand-ins.

import { join } from 'node:path'
import { stringify } from 'yaml'
import { writeFiles } from './files.ts'
import { WORKFLOW } from './generated-workflow.ts'
import { DEFAULT_BRANCH, FULL_NAME } from './github/state.ts'
import { type Env, run } from './run.ts'
import { provideGlobalInstalls } from './runner/global-installs.ts'
import { createMachine } from './runner/machine.ts'
import { findProgram } from './tools.ts'
import type { World } from './world.ts'

export const ACT = findProgram('act')

/** By default act listens on the machine's outer address, and looks for Docker. */
const ON_LOOPBACK = [
  '--no-cache-server',
  '--artifact-server-addr=127.0.0.1',
  '--container-daemon-socket=-',
  '--action-offline-mode',
  '--platform=ubuntu-latest=-self-hosted',
  '--no-skip-checkout',
]

/** What each Action does, in shell. */
const STAND_INS = {
  'actions/checkout': `git init --quiet && git remote add origin "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
git fetch --quiet --no-tags --depth=1 "$BARE_REPOSITORY" "+$GITHUB_SHA:refs/remotes/origin/$GITHUB_REF_NAME"
git checkout --quiet -B "$GITHUB_REF_NAME" "$GITHUB_SHA"`,
  'actions/setup-node': 'node --version',
  'actions/upload-artifact': 'cp -R "$FOLDER" "$ARTIFACTS/$NAME"',
  'actions/download-artifact': 'cp -R "$ARTIFACTS/$NAME" "$FOLDER"',
}

function standIn(script: string): string {
  const env = { NAME: `\${{ inputs.name }}`, FOLDER: `\${{ inputs.path }}` }
  const runs = { using: 'composite', steps: [{ shell: 'bash', env, run: script }] }
  return stringify({ name: 'Stand-in', description: 'Plays an Action', inputs: { name: {}, path: {} }, runs })
}

/** Plays an event on trunk. Every job gets `env`. */
export async function runAct(world: World, event: 'push' | 'workflow_dispatch', env: Env = {}) {
  const checkout = await world.clone()
  const machine = createMachine(world)
  const installer = await provideGlobalInstalls(world, machine, [])
  const used = new Set(checkout.read(WORKFLOW).match(/(?<=uses: )\S+/g))
  const actions = [...used].map((uses) => {
    const name = uses.replace(/@.*/, '')
    if (!(name in STAND_INS)) throw new Error(`There is no stand-in for ${name}.`)
    writeFiles(machine.temp, { [`${name}/action.yml`]: standIn(STAND_INS[name]) })
    return `--local-repository=${uses}=${join(machine.temp, name)}`
  })
  const repository = { full_name: FULL_NAME, default_branch: DEFAULT_BRANCH, visibility: 'private' }
  writeFiles(machine.temp, { 'event.json': { ref: `refs/heads/${DEFAULT_BRANCH}`, repository } })

  const { GITHUB_SERVER_URL, GITHUB_API_URL } = world.env
  const own = { GITHUB_REPOSITORY: FULL_NAME, BARE_REPOSITORY: world.github.gitDir, ARTIFACTS: machine.temp }
  const variables = Object.entries({ GITHUB_SERVER_URL, GITHUB_API_URL, ...own, ...env })
  const args = [
    event,
    ...ON_LOOPBACK,
    ...actions,
    `--github-instance=${new URL(GITHUB_SERVER_URL).host}`,
    `--eventpath=${join(machine.temp, 'event.json')}`,
    `--secret=GITHUB_TOKEN=${world.github.token}`,
    ...variables.map(([name, value]) => `--env=${name}=${value}`),
  ]
  try {
    const options = { cwd: checkout.dir, env: { ...machine.env, ACT_DISABLE_VERSION_CHECK: '1' } }
    const { code, stdout, stderr } = await run(ACT ?? 'act', args, options)
    return { code, log: stdout + stderr }
  } finally {
    await installer.stop()
  }
}
