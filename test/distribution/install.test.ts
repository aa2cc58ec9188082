import { expect, test } from 'bun:test'
import { chmodSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { serveReleases } from '../support/downloads.ts'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'
import { run } from '../support/run.ts'

const ROOT = join(import.meta.dir, '../..')
const SCRIPT = readFileSync(join(ROOT, 'install.sh'), 'utf8')
const BASICS = ['tar', 'gzip', 'grep', 'head', 'mkdir', 'mktemp', 'chmod', 'mv', 'rm', 'sha256sum', 'shasum']
const FETCHER = ['curl', 'wget'].find((tool) => Bun.which(tool))

/** Pipes the script into a shell on a pretend machine, which has an older dripip and only these tools. */
async function install({
  shell = ['sh'],
  tools = [...BASICS, FETCHER],
  system = 'Linux x86_64 glibc',
  env = {},
  script = SCRIPT,
  folder = 'target dir',
  binary,
  damage,
} = {}) {
  const dir = makeTempDir('dripip-install')
  const releases = await serveReleases((platform, release) => binary ?? `echo ${platform} ${release}`)
  if (damage) releases.tamper.archive = damage
  const [os, processor, libc] = system.split(' ')
  writeFiles(dir, {
    [`${folder}/dripip`]: 'old',
    'bin/uname': `#!/bin/sh\n[ $1 = -s ] && echo ${os} || echo ${processor}`,
    'bin/ldd': `#!/bin/sh\necho ${libc} >&2`,
  })
  for (const fake of ['uname', 'ldd']) chmodSync(join(dir, 'bin', fake), 0o755)
  for (const tool of tools)
    if (Bun.which(tool)) symlinkSync(Bun.which(shell[0] === 'busybox' ? 'busybox' : tool), join(dir, 'bin', tool))

  const target = join(dir, folder)
  const settings = {
    PATH: join(dir, 'bin'),
    HOME: dir,
    DRIPIP_BASE_URL: releases.url,
    DRIPIP_INSTALL_DIR: target,
    ...env,
  }
  const { code, stderr } = await run(Bun.which(shell[0]), shell.slice(1), { cwd: dir, env: settings, input: script })
  const result = {
    code,
    stderr,
    files: readdirSync(target),
    installed: readFileSync(join(target, 'dripip'), 'utf8').replace(/^#!.*\necho |\n/g, ''),
    requests: releases.requests,
  }
  await Promise.all([releases.stop(), removeDir(dir)])
  return result
}

test("the default folder is the system's when it can be written, else the user's", async () => {
  // The real system folder is not the test's to write in.
  const script = SCRIPT.replaceAll('/usr/local/bin', './system')
  for (const folder of ['system', '.local/bin']) {
    const { code, stderr, installed } = await install({ script, folder, env: { DRIPIP_INSTALL_DIR: undefined } })
    expect([code, installed], stderr).toEqual([0, expect.stringMatching(/^linux-/)])
  }
})

for (const [shell, fetcher] of [
  [['dash'], 'curl'],
  [['dash'], 'wget'],
  [['bash'], 'curl'],
  [['busybox', 'sh'], 'wget'],
]) {
  test.skipIf(!Bun.which(shell[0]) || !Bun.which(fetcher))(
    `piped into ${shell[0]} with ${fetcher}, it installs and names what is missing`,
    async () => {
      const { code, stderr, files, installed, requests } = await install({
        shell,
        tools: [...BASICS, fetcher],
        env: { DRIPIP_VERSION: '1.2.0' },
      })
      expect([code, files, installed], stderr).toEqual([0, ['dripip'], expect.stringMatching(/^linux-\w+ 1\.2\.0$/)])
      expect(stderr).toMatch(/needs git.*needs npm.*is not on PATH. Add it/s)
      expect(requests.map((path) => path.replace(/[^/]+$/, ''))).toEqual(['/download/1.2.0/', '/download/1.2.0/'])
    },
  )
}

test.each([
  ['Linux aarch64 glibc', 'linux-arm64'],
  ['Linux x86_64 musl', 'linux-x64-musl'],
  ['Darwin arm64', 'darwin-arm64'],
  ['Darwin x86_64', 'darwin-x64'],
])('%s gets %s', async (system, platform) => {
  expect((await install({ system })).installed).toBe(`${platform} latest`)
})

test.each([
  ['a damaged download', { damage: (bytes) => bytes.subarray(1) }, 'does not match its checksum'],
  ['an unknown version', { env: { DRIPIP_VERSION: 'none' } }, 'could not be downloaded'],
  ['an unknown system', { system: 'Plan9 x86_64' }, 'no binary for the system Plan9'],
  ['an unknown processor', { system: 'Linux s390x' }, 'no binary for the processor s390x'],
  ['no address', { env: { DRIPIP_BASE_URL: '' } }, 'Set DRIPIP_BASE_URL'],
  ['no way to download', { tools: BASICS }, 'neither curl nor wget'],
  ['no way to verify', { tools: [...BASICS.slice(0, -2), FETCHER] }, 'neither sha256sum nor shasum'],
  [
    'a missing library',
    { binary: 'echo "Error loading shared library libstdc++.so.6" >&2; exit 127' },
    'apk add libstdc++',
  ],
])('%s leaves the old install as it was', async (_, options, words) => {
  expect(await install(options)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(words),
    files: ['dripip'],
    installed: 'old',
  })
})

test('a script that is cut off anywhere does nothing', async () => {
  const end = SCRIPT.trimEnd().length
  const cuts = [
    ...Array.from({ length: 20 }, (_, index) => Math.floor((end * index) / 20)),
    ...Array.from({ length: 16 }, (_, index) => end - 1 - index),
  ]
  for (const cut of cuts)
    expect(await install({ script: SCRIPT.slice(0, cut) })).toMatchObject({ installed: 'old', requests: [] })
})

test.skipIf(!Bun.which('shellcheck'))('shellcheck finds nothing', async () => {
  const { code, stdout } = await run(Bun.which('shellcheck'), ['install.sh', 'scripts/action.sh'], {
    cwd: ROOT,
    env: {},
  })
  expect(code, stdout).toBe(0)
})
