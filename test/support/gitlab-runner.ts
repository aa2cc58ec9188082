// Runs a GitLab pipeline with gitlab-ci-local, which first holds it to GitLab's schema. It calls a server only for
// an include from elsewhere, which no test has.

import { join } from 'node:path'
import { writeFiles } from './files.ts'
import type { GitLabStandIn } from './gitlab/index.ts'
import { run } from './run.ts'
import { provideGlobalInstalls } from './runner/global-installs.ts'
import { createMachine, link } from './runner/machine.ts'
import { findProgram, installTools } from './tools.ts'
import type { World } from './world.ts'

export interface PipelineOptions {
  /** Laid over those of a push. */
  variables?: Record<string, string>
  /** The environment scope of NPM_TOKEN and GITLAB_TOKEN. */
  scope?: string
  args?: string[]
  /** Where the jobs reach GitLab. */
  serverUrl?: string
  /** Puts a `yarn` where Node's image has one, and lets the real npm install `yarn@1` over it. */
  hasYarn?: boolean
}

/** The shell executor copies the checkout with it. */
export const RSYNC = findProgram('rsync')

const FLAGS = ['--force-shell-executor', '--shell-isolation', '--no-artifacts-to-source', '--no-color']

export async function runPipeline(world: World, options: PipelineOptions = {}) {
  const { variables = {}, scope = 'release/*', args = [], serverUrl = world.forgeProxy.url, hasYarn } = options
  const tool = join(await installTools('gitlab-ci-local@4.75.1'), 'node_modules/gitlab-ci-local/dist/index.js')
  const checkout = await world.clone()
  if (variables.CI_MERGE_REQUEST_IID) {
    await checkout.git('fetch', world.forge.gitDir, `refs/merge-requests/${variables.CI_MERGE_REQUEST_IID}/head`)
    await checkout.git('checkout', '--detach', 'FETCH_HEAD')
  }
  const machine = createMachine(world)
  const installs: string[] = []
  const installer = await provideGlobalInstalls(world, machine, installs, hasYarn ? ['yarn@1'] : [])
  if (hasYarn) link(machine.globalBin, 'yarn', '/bin/false')
  link(machine.tools, 'rsync', RSYNC ?? 'rsync')

  const remote = new URL(`${serverUrl}/${world.forge.path}.git`)
  const { CI_JOB_TOKEN = '' } = (world.forge as GitLabStandIn).jobEnv(world.forgeProxy.url)
  Object.assign(remote, { username: 'gitlab-ci-token', password: CI_JOB_TOKEN })
  await checkout.git('remote', 'set-url', 'origin', remote.href)
  const predefined = {
    GITLAB_CI: 'true',
    CI_REPOSITORY_URL: remote.href,
    CI_API_V4_URL: `${serverUrl}/api/v4`,
    CI_JOB_TOKEN,
    ...variables,
  }
  const env = { ...machine.env, GITLAB_HOST: undefined, GITLAB_TOKEN: undefined }
  const file = join(machine.temp, 'variables.yml')
  const scoped = {
    NPM_TOKEN: { values: { [scope]: world.npmToken } },
    GITLAB_TOKEN: { values: { [scope]: world.forge.token } },
  }
  writeFiles(machine.temp, { 'variables.yml': JSON.stringify({ ...predefined, ...scoped }) })
  const unset = variables.CI_MERGE_REQUEST_IID ? ['--unset-variable=CI_COMMIT_BRANCH'] : []
  try {
    const quiet = `--ignore-predefined-vars=${Object.keys(predefined).join(',')}`
    const words = [tool, ...FLAGS, ...unset, quiet, `--variables-file=${file}`, ...args]
    const { code, stdout, stderr } = await run(process.execPath, words, { cwd: checkout.dir, env })
    return { code, stdout, log: stdout + stderr, installs }
  } finally {
    await installer.stop()
  }
}

/** The jobs that the pipeline would have, with a "?" after those that wait to be started. */
export async function jobsOf(world: World, variables: Record<string, string>): Promise<string[]> {
  const { code, stdout, log } = await runPipeline(world, { variables, args: ['--list-json'] })
  if (code !== 0) throw new Error(log)
  const jobs: { name: string; when: string }[] = JSON.parse(stdout)
  return jobs.flatMap(({ name, when }) => (when === 'never' ? [] : `${name}${when === 'manual' ? '?' : ''}`))
}
