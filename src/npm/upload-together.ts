import { symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { phrase } from '../problems/phrase.ts'
import { PassingFailure, problem } from '../problems/problem.ts'
import { hasOwnError, uploadRejectionOf } from './errors.ts'
import type { Npm, Registry } from './npm.ts'
import type { Versioned } from './pack-together.ts'
import { type Placing, placingFlags, type UploadAnswer } from './writes.ts'

/** npm logs this as it begins on each member. */
const BEGINNING = /^(?=npm verb(?:ose)? publish \[)/m

/** Makes a folder the root of a workspace in which npm has the project's settings. */
export function makeWorkspace(npm: Npm, folder: string, members: string): void {
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, workspaces: [members] }))
  // A copy would put its tokens in another file.
  symlinkSync(join(npm.rootDir, '.npmrc'), join(folder, '.npmrc'))
}

/**
 * Publishes the members of a workspace, which npm takes in the order of their folders, and stops at the first
 * that fails. Gives an answer for each, and none for those that npm has certainly not come to.
 */
export async function uploadTogether(
  npm: Npm,
  registry: Registry,
  workspace: string,
  members: readonly Versioned[],
  placing: Placing,
): Promise<(UploadAnswer | undefined)[]> {
  const flags = [...placingFlags(placing), ...registry.flags]
  const args = ['publish', '--workspaces', '--include-workspace-root=false', '--json=false', ...flags]
  const options = { otp: npm.otp, isTransfer: true, isVerbose: true, workspace, packages: members.length }
  const ran = await npm.call(args, options)
  const confirmed = new Set(ran.stdout.toString().split(/\r?\n/))
  const logs = ran.stderr.split(BEGINNING).slice(1)
  const isLogWhole = hasOwnError(ran)
  return members.map(({ name, version }, index) => {
    if (confirmed.has(`+ ${name}@${version}`)) return { kind: 'stored' }
    if (isLogWhole && index >= logs.length) return undefined
    const stderr = isLogWhole && index === logs.length - 1 ? (logs[index] as string) : ''
    return stderr ? uploadRejectionOf(`publish ${name}`, { ...ran, stderr }) : inDoubt(name)
  })
}

function inDoubt(name: string): UploadAnswer {
  const cause = problem(
    'registry_failed',
    phrase`npm ended without saying whether it published ${name}.`,
    'Run this again.',
  )
  return { kind: 'failed', failure: new PassingFailure(cause), mayBeStored: true }
}
