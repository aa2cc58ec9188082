import { userInfo } from 'node:os'
import { join } from 'node:path'
import type { Context } from '../context/context.ts'
import { readFileIfPresent } from '../system/files.ts'
import { runProcess } from '../system/run-child-process.ts'

const SSH_URL = /^((?:git\+ssh|ssh\+git|ssh):\/\/(?:([^/]*)@)?)([^/:]+)((?::\d+)?\/.+)$/
/** Matches a remote such as `git@host:path`. */
const SCP_STYLE_URL = /^((?:([^/@]+)@)?)([^/:]+)(:(?!\/\/|:|\\).+)$/
/** Rejects names that ssh would take for an option, or pass to a shell through `Match exec`. */
const SAFE_SSH_NAME = /^\w[\w.+-]*$/

/** Replaces a host alias from ssh's config with the real host. Returns undefined if the URL has no SSH alias. */
export async function resolveSshAlias(context: Context, remoteUrl: string): Promise<string | undefined> {
  const [, before, user, alias, after] = remoteUrl.match(SSH_URL) ?? remoteUrl.match(SCP_STYLE_URL) ?? []
  if (!alias || !SAFE_SSH_NAME.test(alias) || (user && !SAFE_SSH_NAME.test(user))) return undefined
  const host = await resolveSshHost(context, alias, user)
  return host && host.toLowerCase() !== alias.toLowerCase() ? `${before}${host}${after}` : undefined
}

async function resolveSshHost(context: Context, alias: string, user: string | undefined): Promise<string | undefined> {
  const home = context.env.HOME ?? context.env.USERPROFILE
  const path = home && join(home, '.ssh', 'config')
  const config = path && readIfReadable(path)
  // ssh looks for its config in the account's home folder, and ignores HOME. We pass -F only if those two folders
  // differ, since -F also hides the system's config.
  const file = config && home !== findOsUserHomeFolder() ? ['-F', path] : []
  // `ssh -G` prints the settings without connecting. We turn CanonicalizeHostname off, since it makes a DNS query.
  const args = ['-G', ...file, '-o', 'CanonicalizeHostname=no', '--', user ? `${user}@${alias}` : alias]
  const ran = await runProcess(context, 'ssh', args, { cwd: context.cwd, timeLimitMs: 10_000 })
  return ran?.ok ? ran.stdout.toString().match(/^hostname (\S+)/m)?.[1] : findHostNameInConfig(config ?? '', alias)
}

/** An unreadable ssh config must not stop a command that can work without a git host. */
function readIfReadable(path: string): string | undefined {
  try {
    return readFileIfPresent(path)?.toString()
  } catch {
    return undefined
  }
}

function findOsUserHomeFolder(): string | undefined {
  try {
    return userInfo().homedir
  } catch {
    // `userInfo` throws if the user has no account on the system, as may happen in a container.
    return undefined
  }
}

/** Reads an alias's `HostName` from ssh's config, for when ssh cannot run. `Match` and `Include` are skipped. */
function findHostNameInConfig(config: string, alias: string): string | undefined {
  let applies = true
  for (const line of config.split('\n')) {
    const [, keyword = '', rest = ''] = line.match(/^\s*(\w+)[\s=]+([^#]*)/) ?? []
    const words = rest.replaceAll('"', '').trim().split(/\s+/)
    if (/^match$/i.test(keyword)) applies = false
    if (/^host$/i.test(keyword)) {
      const matching = words.filter((pattern) => matchesHostPattern(pattern.replace(/^!/, ''), alias))
      applies = matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'))
    }
    if (applies && /^hostname$/i.test(keyword)) return words[0]?.replaceAll('%h', alias)
  }
  return undefined
}

function matchesHostPattern(pattern: string, alias: string): boolean {
  const source = pattern.replace(/\W/g, (sign) => (sign === '*' ? '.*' : sign === '?' ? '.' : `\\${sign}`))
  return new RegExp(`^${source}$`).test(alias)
}
