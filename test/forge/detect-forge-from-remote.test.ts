import { afterAll, describe, expect, test } from 'bun:test'
import { createContext } from '../../src/context/context.ts'
import { createForgeForRemote } from '../../src/forge/detect-forge-from-remote.ts'
import { findExecutable } from '../../src/system/path-lookup-and-windows-cmd.ts'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'

const HOME = makeTempDir('dripip-ssh')
afterAll(() => removeDir(HOME))
writeFiles(HOME, {
  '.ssh/config': `# Two accounts
Host personal work-* !work-lab
  HostName github.com
Host tunnel
  hostname = "ssh.github.com"
Host git
  HostName %h.example.com
Host *
  HostName elsewhere.example.com
`,
})

async function find(remote: string, PATH: string | undefined) {
  const calls: string[] = []
  const env = { HOME, PATH, GH_HOST: 'git.example.com' }
  const forge = await createForgeForRemote(
    createContext({ cwd: HOME, env, onProgress: ({ text }) => calls.push(text) }),
    remote,
  )
  return { page: forge?.links.issue.replace('/issues', ''), calls }
}

for (const hasSsh of [true, false]) {
  describe.skipIf(hasSsh && !findExecutable('ssh', process.env))(hasSsh ? 'with ssh' : 'without ssh', () => {
    test.each([
      ['git@work-alias:acme/widget', 'https://github.com/acme/widget'],
      ['personal:acme/widget.git', 'https://github.com/acme/widget'],
      ['ssh://git@tunnel:443/acme/widget.git', 'https://github.com/acme/widget'],
      ['git@git:acme/widget', 'https://git.example.com/acme/widget'],
      ['git@work-lab:acme/widget', undefined],
      ['git@stranger:acme/widget', undefined],
    ])('%s is at %s', async (remote, expected) => {
      const { page, calls } = await find(remote, hasSsh ? process.env.PATH : HOME)
      expect([page, calls.length]).toEqual([expected, hasSsh ? 1 : 0])
    })
  })
}

test.each([
  'git@github.com:acme/widget',
  'https://work-alias/acme/widget',
  '/srv/work-alias:acme/widget',
  '-V:acme/widget',
  'ssh://-V/acme/widget',
  '-V@work-alias:acme/widget',
])('%s starts no ssh', async (remote) => {
  expect((await find(remote, process.env.PATH)).calls).toEqual([])
})
