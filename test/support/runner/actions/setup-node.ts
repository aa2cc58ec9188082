import { existsSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { writeFiles } from '../../files.ts'
import { type Action, failure } from './action.ts'

const LOCKFILES = ['package-lock.json', 'npm-shrinkwrap.json', 'yarn.lock']
const PLACEHOLDER_TOKEN = 'XXXXX-XXXXX-XXXXX-XXXXX'

/** Installs nothing, and fails where version 6 does. */
export const setupNode: Action = {
  inputs: ['node-version', 'node-version-file', 'check-latest', 'package-manager-cache', 'registry-url', 'scope'],
  play(inputs, { world, machine: { workspace, temp } }, env) {
    const versionFile = !inputs['node-version'] && inputs['node-version-file']
    if (versionFile && !existsSync(resolve(workspace, versionFile)))
      return failure(`The specified node version file at: ${resolve(workspace, versionFile)} does not exist`)

    const caches = inputs['package-manager-cache']?.toLowerCase() !== 'false' && namesNpm(workspace)
    if (caches && !LOCKFILES.some((file) => existsSync(join(workspace, file))))
      return failure(`Dependencies lock file is not found in ${workspace}. Supported file patterns: ${LOCKFILES}`)

    if (!inputs['registry-url']) return {}
    // The world's registry plays whichever one is named, so that no job can reach a real one.
    const { host, href } = new URL(world.registry.url)
    writeFiles(temp, { '.npmrc': `//${host}/:_authToken=\${NODE_AUTH_TOKEN}\nregistry=${href}\n` })
    const NODE_AUTH_TOKEN = env.NODE_AUTH_TOKEN || PLACEHOLDER_TOKEN
    return { env: { NPM_CONFIG_USERCONFIG: join(temp, '.npmrc'), NODE_AUTH_TOKEN } }
  },
}

function namesNpm(workspace: string): boolean {
  const file = join(workspace, 'package.json')
  if (!existsSync(file)) return false
  const { packageManager, devEngines } = JSON.parse(readFileSync(file, 'utf8'))
  const names = [packageManager, ...[devEngines?.packageManager].flat().map((engine) => engine?.name)]
  return names.some((name) => /^npm(@|$)/.test(name ?? ''))
}
