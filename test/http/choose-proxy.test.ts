import { expect, test } from 'bun:test'
import { createContext } from '../../src/context/context.ts'
import { readProxyAndCertificateVariables } from '../../src/context/proxy-and-certificate-variables.ts'
import { chooseProxy } from '../../src/http/choose-proxy.ts'
import { explainNetworkError, ProxyError } from '../../src/http/explain-network-errors.ts'
import { readNpmNetworkSettings } from '../../src/npm/npmrc-proxy-and-certificates.ts'

const chosen = (env, url) => chooseProxy(readProxyAndCertificateVariables(env), new URL(url))?.url.host

test.each([
  [{ HTTPS_PROXY: 'http://a:1', HTTP_PROXY: 'http://b:1' }, 'a:1', 'b:1'],
  [{ HTTPS_PROXY: 'a:1', https_proxy: 'b:1' }, 'b:1', undefined],
  [{ HTTP_PROXY: 'a:1', https_proxy: '' }, 'a:1', 'a:1'],
  [{ ALL_PROXY: 'socks5://a:1', http_proxy: 'b:1' }, 'a:1', 'b:1'],
])('%j gives https to %s, and http to %s', (env, secure, plain) => {
  expect([chosen(env, 'https://example.com'), chosen(env, 'http://example.com')]).toEqual([secure, plain])
})

test.each([
  ['*', 'https://example.com', true],
  ['other.test, Example.com', 'https://api.example.com', true],
  ['.example.com', 'https://example.com', true],
  ['*.example.com', 'https://api.example.com', true],
  ['example.com', 'https://notexample.com', false],
  ['example.com:443', 'https://example.com', true],
  ['example.com:443', 'https://example.com:8443', false],
  ['10.0.0.0/8', 'https://10.1.2.3', true],
  ['10.0.0.0/8,10.0.0.0/99', 'https://11.1.2.3', false],
  ['2.3', 'https://10.1.2.3', false],
  ['::1', 'https://[::1]:8443', true],
  ['[::1]:8443', 'https://[::1]:8443', true],
  [',', 'https://example.com', false],
])('NO_PROXY=%s exempts %s: %p', (NO_PROXY, url, isExempt) => {
  expect(chosen({ HTTPS_PROXY: 'a:1', NO_PROXY }, url)).toBe(isExempt ? undefined : 'a:1')
})

test.each(['http://', 'ftp://a:1', 'http://a:port', 'http://me:12/34@a:1'])('%s is refused', (HTTPS_PROXY) => {
  expect(() => chosen({ HTTPS_PROXY }, 'https://example.com')).toThrow('HTTPS_PROXY is not the address of a proxy.')
})

test("a proxy's password is masked, however it is spelled", () => {
  const { secrets } = createContext({ env: { all_proxy: 'me:open%20sesame@a:1' } })
  expect(secrets.mask('me:open%20sesame@a:1 and open sesame')).toBe('me:***@a:1 and ***')
})

test.each([
  [{ 'https-proxy': 'a:1', proxy: 'b:1' }, { HTTPS_PROXY: 'c:1' }, 'a:1'],
  [{ proxy: 'b:1' }, { HTTPS_PROXY: 'c:1' }, 'b:1'],
  [{ proxy: 'false' }, { HTTPS_PROXY: 'c:1' }, 'c:1'],
  [{ noproxy: 'example.com' }, { HTTPS_PROXY: 'c:1' }, undefined],
  [{ proxy: 'b:1' }, { NO_PROXY: 'example.com' }, undefined],
  [{}, { ALL_PROXY: 'c:1', HTTP_PROXY: 'c:1' }, undefined],
])("npm's %j with %j gives the registry to %s", (config, env, expected) => {
  const settings = readNpmNetworkSettings(createContext({ env }), new Map(Object.entries(config)), '.')
  expect(chooseProxy(settings, new URL('https://example.com'))?.url.host).toBe(expected)
})

test('the advice on an untrusted certificate is given once, also behind a proxy', () => {
  const proxy = chooseProxy(readProxyAndCertificateVariables({ HTTPS_PROXY: 'a:1' }), new URL('https://example.com'))
  expect(explainNetworkError(new ProxyError(proxy, new Error('self-signed certificate')))).toBe(
    'self-signed certificate (to trust its issuer, set NODE_EXTRA_CA_CERTS or npm\'s "cafile"), through the proxy a:1 of HTTPS_PROXY',
  )
})
