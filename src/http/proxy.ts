import { BlockList, isIP } from 'node:net'
import { decodePercentEscapes, type NamedSetting, type NetworkSettings } from '../context/network-settings.ts'
import { fail } from '../problems/problem.ts'

export interface ProxyServer {
  /** The name of the variable or npm setting that gave this proxy. */
  name: string
  /** The URL has no user or password, so messages may show it. */
  url: URL
  login: { user: string; password: string } | undefined
}

/** Returns undefined when `target` is called without a proxy. */
export function chooseProxy({ proxies, noProxy }: NetworkSettings, target: URL): ProxyServer | undefined {
  const setting = target.protocol === 'https:' ? proxies.https : proxies.http
  return setting && !noProxy.split(/[\s,]+/).some((entry) => isExemptFromProxy(entry, target))
    ? parseProxy(setting)
    : undefined
}

/** `URL` keeps the brackets of an IPv6 address, as in "[::1]". */
export function getUnbracketedHost({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, '')
}

function parseProxy({ name, value }: NamedSetting): ProxyServer {
  const address = value.includes('://') ? value : `http://${value}`
  const url = URL.canParse(address) ? new URL(address) : undefined
  // An unescaped "/", "?" or "#" in a password would make the user's name parse as the host.
  const isWhole = url?.hostname && !`${url.pathname}${url.search}${url.hash}`.includes('@')
  if (!url || !isWhole || !/^(https?|socks(4a?|5h?)?):$/.test(url.protocol)) {
    // The message omits the value, since we cannot tell which part of a malformed address is the password.
    const fix = 'Write it as http://host:port, https://… or socks5://…, with any user:password@ percent-encoded.'
    fail('invalid_config', `${name} is not the address of a proxy.`, fix, { key: name })
  }
  const login = { user: decodePercentEscapes(url.username), password: decodePercentEscapes(url.password) }
  return { name, url: new URL(`${url.protocol}//${url.host}`), login: login.user || login.password ? login : undefined }
}

/** `entry` comes from no_proxy. It is `*`, a subnet, or a domain or address that may have a port. */
function isExemptFromProxy(entry: string, target: URL): boolean {
  if (entry === '*') return true
  const host = getUnbracketedHost(target).replace(/\.$/, '')
  const [, network, bits] = entry.match(/^(.+)\/(\d+)$/) ?? []
  if (network) return isInSubnet(host, network, Number(bits))
  const [, name = entry, port] = entry.match(/^\[(.+)\](?::(\d+))?$/) ?? entry.match(/^([^:]+):(\d+)$/) ?? []
  if (port && port !== (target.port || (target.protocol === 'https:' ? '443' : '80'))) return false
  const domain = name.toLowerCase().replace(/^\*?\.|\.$/g, '')
  return host === domain || (!isIP(host) && host.endsWith(`.${domain}`))
}

function isInSubnet(host: string, network: string, bits: number): boolean {
  const version = isIP(network)
  if (!version || version !== isIP(host) || bits > (version === 4 ? 32 : 128)) return false
  const family = version === 4 ? 'ipv4' : 'ipv6'
  const range = new BlockList()
  range.addSubnet(network, bits, family)
  return range.check(host, family)
}
