import type { Context } from '../context/context.ts'
import {
  findFirstSetVariable,
  isSetAndNotDisabled,
  type NetworkSettings,
  type NetworkSettingWithSource,
} from '../context/proxy-and-certificate-variables.ts'
import { type NpmConfig, resolveNpmSettingPath } from './read-npmrc-and-find-npm.ts'

/** Returns the proxies and certificates that npm would use: settings first, then variables, but never ALL_PROXY. */
export function readNpmNetworkSettings(
  { env, network }: Context,
  config: NpmConfig,
  projectRoot: string,
): NetworkSettings {
  const setting = (key: string): NetworkSettingWithSource | undefined => {
    const value = config.get(key)
    return isSetAndNotDisabled(value) ? { name: `npm's "${key}"`, value } : undefined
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
