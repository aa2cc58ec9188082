import { existsSync } from 'node:fs'
import { devNull } from 'node:os'
import { join } from 'node:path'
import type { Context } from '../context/context.ts'
import { fail } from '../problems/problem.ts'
import { listFolderAndParents } from '../system/files.ts'
import { type ProcessOptions, type ProcessResult, runProcess } from '../system/run-child-process.ts'

interface GitCallOptions extends Omit<ProcessOptions, 'cwd'> {
  /** `key=value` git settings for this call alone. */
  config?: string[]
}

/** Runs git in the repository that contains a folder, and ignores the user's locale and hooks. */
export class Git {
  readonly context: Context
  readonly #root: string
  readonly #isBlocking: boolean

  /** Set `isBlocking` to run git synchronously, which suits a command that has nothing else to do meanwhile. */
  constructor(context: Context, folder: string, isBlocking = false) {
    this.#isBlocking = isBlocking
    this.context = context
    this.#root = listFolderAndParents(folder).find((candidate) => existsSync(join(candidate, '.git'))) ?? folder
  }

  /** Returns the result even if git fails, for callers that expect a failure. */
  async attempt(args: string[], { config = [], env, ...options }: GitCallOptions = {}): Promise<ProcessResult> {
    const settings = [
      // git distrusts a checkout that another user owns, as is common in a container. We trust only this one.
      `safe.directory=${process.platform === 'win32' ? this.#root.replaceAll('\\', '/') : this.#root}`,
      `core.hooksPath=${devNull}`,
      'core.fsmonitor=false',
      ...config,
    ]
    const ran = await runProcess(this.context, 'git', [...settings.flatMap((setting) => ['-c', setting]), ...args], {
      isBlocking: this.#isBlocking,
      ...options,
      cwd: this.#root,
      // GIT_FLUSH=0 lets git buffer its output, instead of writing to the pipe once for each commit.
      env: { LC_ALL: 'C', GIT_OPTIONAL_LOCKS: '0', GIT_FLUSH: '0', ...env },
    })
    return ran ?? fail('git_not_found', 'git is not on PATH.', 'Install git 2.31 or newer, then run this again.')
  }

  async bytes(args: string[], options?: GitCallOptions): Promise<Buffer> {
    const ran = await this.attempt(args, options)
    return ran.ok ? ran.stdout : fail('git_failed', `git ${args[0]} failed: ${summarizeGitError(ran)}`, SEE_VERBOSE_FIX)
  }

  async lines(args: string[], options?: GitCallOptions): Promise<string[]> {
    return splitOutputLines(await this.bytes(args, options))
  }

  /** Returns the first line of stdout, or undefined if git fails or prints nothing. */
  async firstLine(args: string[]): Promise<string | undefined> {
    const ran = await this.attempt(args)
    return ran.ok ? splitOutputLines(ran.stdout)[0] : undefined
  }
}

const SEE_VERBOSE_FIX = 'Run this again with --verbose to see the whole command.'

export function splitOutputLines(output: Buffer): string[] {
  return output.toString().split('\n').filter(Boolean)
}

export function joinInputLines(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('')
}

/** Returns git's error on one line, without its hints. */
export function summarizeGitError(ran: ProcessResult): string {
  if (ran.timedOut) return 'no answer in time.'
  const lines = ran.stderr.split(/[\r\n]+/).filter((line) => line.trim() && !line.startsWith('hint:'))
  const unprefixed = lines.slice(0, 4).map((line) => line.replace(/^(fatal|error): /, ''))
  const parts = unprefixed.map((line) => line.trim().replace(/\.$/, ''))
  return `${parts.join('; ')}.`
}

export function toBranchRef(branch: string): string {
  return `refs/heads/${branch}`
}

export function parseBranchName(ref: string): string | undefined {
  return ref.match(/^refs\/heads\/(.+)/)?.[1]
}
