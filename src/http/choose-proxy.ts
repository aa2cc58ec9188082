import { BlockList, isIP } from 'node:net'
import {
  decodePercentEscapes,
  type NetworkSettings,
  type NetworkSettingWithSource,
} from '../context/proxy-and-certificate-variables.ts'
import { fail } from '../problems/problem.ts'

export interface ProxyServer {
  /** The name of the variable or npm setting that gave this proxy. */
  name: string
  /** The proxy's URL without its user and password, so that messages may show it. */
  url: URL
  login: { user: string; password: string } | undefined
}

/** Picks the proxy for a request's URL. Returns undefined if none is set, or no_proxy exempts the host. */
export function chooseProxy({ proxies, noProxy }: NetworkSettings, target: URL): ProxyServer | undefined {
  const setting = target.protocol === 'https:' ? proxies.https : proxies.http
  return setting && !noProxy.split(/[\s,]+/).some((entry) => isExemptFromProxy(entry, target))
    ? parseProxyAddress(setting)
    : undefined
}

/** Returns a URL's host without the brackets that `URL` keeps around an IPv6 address: "[::1]" becomes "::1". */
export function getUnbracketedHost({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, '')
}

function parseProxyAddress({ name, value }: NetworkSettingWithSource): ProxyServer {
  const address = value.includes('://') ? value : `http://${value}`
  const url = URL.canParse(address) ? new URL(address) : undefined
  // An unescaped "/", "?" or "#" in a password makes the user name parse as the host, so we refuse such an address.
  const isWhole = url?.hostname && !`${url.pathname}${url.search}${url.hash}`.includes('@')
  if (!url || !isWhole || !/^(https?|socks(4a?|5h?)?):$/.test(url.protocol)) {
    // The error does not quote the malformed proxy address, since we cannot tell which part of it is the password.
    const fix = 'Write it as http://host:port, https://… or socks5://…, with any user:password@ percent-encoded.'
    fail('invalid_config', `${name} is not the address of a proxy.`, fix, { key: name })
  }
  const login = { user: decodePercentEscapes(url.username), password: decodePercentEscapes(url.password) }
  return { name, url: new URL(`${url.protocol}//${url.host}`), login: login.user || login.password ? login : undefined }
}

/** Whether one item of no_proxy covers the URL. An item is `*`, a subnet, or a domain or IP with an optional port. */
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
