// The worker makes the tarball that `npm pack` makes, and sends the request that `npm publish <tarball>` sends.

import { expect } from 'bun:test'
import { appendFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { makeIdentity } from '../support/certificates.ts'
import { isPackumentRead, isStage, isUpload, refuse } from '../support/faults.ts'
import { startForwardProxy, startTlsFront } from '../support/forward-proxy.ts'
import { MANAGERS } from '../support/managers.ts'
import { npmStarts } from '../support/many-members.ts'
import { onNpm, trustedJob } from '../support/npm/scenarios.ts'
import { outputOf } from '../support/run.ts'
import { expectType, land } from '../support/scenario.ts'
import { useTools } from '../support/tools.ts'
import { touching, workspace } from '../support/workspace.ts'

const MEMBERS = {
  a: {
    publishConfig: { tag: 'overruled' },
    bin: { a: './index.js' },
    author: 'Ann <ann@example.com>',
  },
  b: { publishConfig: { access: 'restricted' }, dependencies: { '@/a': '*' }, files: ['index.js', 'docs'] },
  c: { scripts: { install: 'true' }, keywords: 'one, two' },
}
const FILES = {
  '.gitignore': '*.log\n',
  'packages/a/README.md': '# A\n\nThe first, with ünïcödé.\n',
  'packages/b/docs/guide.md': 'A guide',
  'packages/c/.npmignore': 'left-out\n',
  'packages/c/left-out': '',
}

const byIdentity = (visibility) => async (world) => {
  world.npm.state.publisher = ['publish', 'stage', 'dist-tag']
  return { env: { ...trustedJob(world, { visibility }), NPM_TOKEN: world.npmToken } }
}

const ROUTES = {
  'a token': async () => ({}),
  'a password, and --access': async (world) => {
    world.npm.state.needsOtp = true
    return { flags: ['--otp=123456', '--access=restricted'] }
  },
  'a proxy and a private authority': async (world, keep) => {
    const identity = await makeIdentity(world.dir, 'IP:127.0.0.1,DNS:localhost')
    const [{ url }, proxy] = [keep(await startTlsFront(world.registry.url, identity)), keep(await startForwardProxy())]
    const login = `${url.replace('https:', '')}/:_authToken=${world.npmToken}`
    const settings = [`registry=${url}`, login, `cafile=${identity.caFile}`, `https-proxy=${proxy.url}`, 'noproxy=none']
    appendFileSync(join(world.home, '.npmrc'), `${settings.join('\n')}\n`)
    return { proxy }
  },
  'an identity': byIdentity('private'),
  'an identity, with provenance': byIdentity('public'),
  'an identity, staged': async (world) => ({ ...(await byIdentity('public')(world)), isStaged: true }),
}

const isSend = (request) => isUpload(request) || isStage(request)

/** Each member's request, less the session's id and the tarball's path, which differ from run to run. */
function takeSent(world) {
  const sent = world.registry.requests.splice(0).filter(isSend)
  const entries = sent.map(({ method, path, headers: { 'npm-session': _, ...headers }, body }) => {
    const document = JSON.parse(body)
    for (const manifest of Object.values(document.versions)) Object.assign(manifest, { _from: '', _resolved: '' })
    return [document.name, { method, path, headers: { ...headers, 'content-length': '' }, document }]
  })
  return Object.fromEntries(entries)
}

for (const label of ['npm 10', 'npm 11', 'npm 12']) {
  for (const [route, setUp] of Object.entries(ROUTES)) {
    if (label === 'npm 10' && route.includes('identity')) continue
    onNpm(`${label}, with ${route}: the same request`, async (world) => {
      await useTools(world, ...MANAGERS[label].tools)
      const servers = []
      const keep = (server) => servers[servers.push(server) - 1]
      try {
        const { env = {}, flags = [], isStaged, proxy } = await setUp(world, keep)
        const project = await world.project({ ...workspace(world, MEMBERS), ...FILES })
        await land(project, 'feat: start', touching(...'abc'))
        const parcel = join(world.dir, 'parcel')
        const access = flags.filter((flag) => flag.startsWith('--access'))
        await expectType(
          project,
          ['stable', '--pack', parcel, ...access, ...(isStaged ? ['--stage'] : [])],
          'did_pack',
          env,
        )
        const otp = flags.filter((flag) => flag.startsWith('--otp'))
        const { code, stderr } = await project.dripip(['deliver', parcel, '--verbose', ...otp], env)
        expect([code, npmStarts(stderr).publish, stderr.match(/^\$ worker upload/gm)?.length], stderr).toEqual([
          0,
          undefined,
          3,
        ])
        const ours = takeSent(world)

        world.registry.add({
          when: (read) => isPackumentRead(read) && read.path.includes(world.scope),
          act: refuse(404),
        })
        world.registry.add({ when: isSend, act: async () => ({ status: 201, body: {} }) })
        const asDripipRunsIt = {
          ...world.env,
          ...env,
          ...(env.NPM_TOKEN && { [`npm_config_${world.registry.url.slice(5)}/:_authToken`]: env.NPM_TOKEN }),
        }
        for (const { tarball } of JSON.parse(readFileSync(join(parcel, 'release.json'), 'utf8')).packages) {
          const args = [...(isStaged ? ['stage'] : []), 'publish', join(parcel, tarball.path), '--tag=latest', ...flags]
          await outputOf('npm', args, { cwd: project.dir, env: asDripipRunsIt })
        }
        expect(ours).toEqual(takeSent(world))
        const attachments = Object.keys(ours[`${world.scope}/a`].document._attachments)
        expect(attachments).toHaveLength(/provenance|staged/.test(route) ? 2 : 1)
        if (proxy) expect(proxy.seen.length).toBeGreaterThan(0)
      } finally {
        for (const server of servers) server.stop()
      }
    })
  }

  onNpm(`${label}: the same tarballs as npm packs`, async (world) => {
    await useTools(world, ...MANAGERS[label].tools)
    const project = await world.project({ ...workspace(world, MEMBERS), ...FILES })
    await land(project, 'feat: start', touching(...'abc'))
    project.write({ 'packages/a/debug.log': '', '.git/broken.cjs': 'if (/npm-worker/.test(process.argv[1])) throw 1' })
    const pack = async (folder, env) => {
      const { stderr } = await project.dripip(['stable', '--pack', join(world.dir, folder), '--verbose'], env)
      const { packages } = JSON.parse(readFileSync(join(world.dir, folder, 'release.json'), 'utf8'))
      return [npmStarts(stderr).pack, packages.map(({ tarball }) => tarball)]
    }
    const [starts, byNpm] = await pack('by-npm', { NODE_OPTIONS: `--require ${project.dir}/.git/broken.cjs` })
    expect([starts, await pack('by-worker', {})]).toEqual([3, [undefined, byNpm]])
  })
}
