import type { Context } from '../context/context.ts'
import {
  findFirstSetVariable,
  hasSettingValue,
  type NamedSetting,
  type NetworkSettings,
} from '../context/network-settings.ts'
import { type NpmConfig, resolveNpmSettingPath } from './config.ts'

/** Returns the proxies and certificates that npm would use: settings first, then variables, but never ALL_PROXY. */
export function readNpmNetworkSettings(
  { env, network }: Context,
  config: NpmConfig,
  projectRoot: string,
): NetworkSettings {
  const setting = (key: string): NamedSetting | undefined => {
    const value = config.get(key)
    return hasSettingValue(value) ? { name: `npm's "${key}"`, value } : undefined
  }
  const proxy = setting('https-proxy') ?? setting('proxy')
  const file = setting('cafile')
  const inline = setting('ca')
  const authority = file
    ? { ...file, value: resolveNpmSettingPath(file.value, projectRoot, env) }
    : inline && { ...inline, value: inline.value.replaceAll('\\n', '\n'), isInline: true }
  return {
    proxies: {
      http: proxy ?? findFirstSetVariable(env, 'https_proxy', 'http_proxy', 'proxy'),
      https: proxy ?? findFirstSetVariable(env, 'https_proxy'),
    },
    noProxy: setting('noproxy')?.value ?? network.noProxy,
    certificates: authority ? [authority] : network.certificates,
    replacesRoots: authority !== undefined,
    trustsAnyCertificate: config.get('strict-ssl') === 'false',
  }
}
