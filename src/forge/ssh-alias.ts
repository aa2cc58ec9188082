import { userInfo } from 'node:os'
import { join } from 'node:path'
import type { Context } from '../context/context.ts'
import { readIfPresent } from '../system/files.ts'
import { run } from '../system/process.ts'

const SSH_URL = /^((?:git\+ssh|ssh\+git|ssh):\/\/(?:([^/]*)@)?)([^/:]+)((?::\d+)?\/.+)$/
/** As in `git@host:path`. */
const SCP_LIKE = /^((?:([^/@]+)@)?)([^/:]+)(:(?!\/\/|:|\\).+)$/
/** Leaves out what ssh would take for an option, or hand to a shell through `Match exec`. */
const SAFE_NAME = /^\w[\w.+-]*$/

/** The remote with its host as ssh's settings name it. Nothing for a remote that is not SSH, or has no alias. */
export async function resolveSshAlias(context: Context, remoteUrl: string): Promise<string | undefined> {
  const [, before, user, alias, after] = remoteUrl.match(SSH_URL) ?? remoteUrl.match(SCP_LIKE) ?? []
  if (!alias || !SAFE_NAME.test(alias) || (user && !SAFE_NAME.test(user))) return undefined
  const host = await hostOf(context, alias, user)
  return host && host.toLowerCase() !== alias.toLowerCase() ? `${before}${host}${after}` : undefined
}

async function hostOf(context: Context, alias: string, user: string | undefined): Promise<string | undefined> {
  const home = context.env.HOME ?? context.env.USERPROFILE
  const path = home && join(home, '.ssh', 'config')
  const config = path && readIfReadable(path)
  // ssh finds its file through the account and not through HOME. Naming one also hides the system's file.
  const file = config && home !== accountHome() ? ['-F', path] : []
  // -G prints the settings and makes no connection. Canonical names would take a DNS query.
  const args = ['-G', ...file, '-o', 'CanonicalizeHostname=no', '--', user ? `${user}@${alias}` : alias]
  const ran = await run(context, 'ssh', args, { cwd: context.cwd, timeLimitMs: 10_000 })
  return ran?.ok ? ran.stdout.toString().match(/^hostname (\S+)/m)?.[1] : hostNameIn(config ?? '', alias)
}

/** A file that cannot be read names no alias, and must not stop a command that can do without a forge. */
function readIfReadable(path: string): string | undefined {
  try {
    return readIfPresent(path)?.toString()
  } catch {
    return undefined
  }
}

function accountHome(): string | undefined {
  try {
    return userInfo().homedir
  } catch {
    // A container's user may have no account.
    return undefined
  }
}

/** For a machine with no ssh: reads `Host` and `HostName`, and skips `Match` and `Include`. The first value wins. */
function hostNameIn(config: string, alias: string): string | undefined {
  let applies = true
  for (const line of config.split('\n')) {
    const [, keyword = '', rest = ''] = line.match(/^\s*(\w+)[\s=]+([^#]*)/) ?? []
    const words = rest.replaceAll('"', '').trim().split(/\s+/)
    if (/^match$/i.test(keyword)) applies = false
    if (/^host$/i.test(keyword)) {
      const matching = words.filter((pattern) => matches(pattern.replace(/^!/, ''), alias))
      applies = matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'))
    }
    if (applies && /^hostname$/i.test(keyword)) return words[0]?.replaceAll('%h', alias)
  }
  return undefined
}

function matches(pattern: string, alias: string): boolean {
  const source = pattern.replace(/\W/g, (sign) => (sign === '*' ? '.*' : sign === '?' ? '.' : `\\${sign}`))
  return new RegExp(`^${source}$`).test(alias)
}
