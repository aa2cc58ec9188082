import { join } from 'node:path'
import { quoteForShell } from '../../src/primitives/text.ts'
import type { Files } from '../../test/support/files.ts'
import { installTools } from '../../test/support/tools.ts'
import type { World } from '../../test/support/world.ts'
import { ROOT } from '../bundle.ts'

/** A release tool, set to do what dripip does: tag, publish to npm, and post notes on GitHub. */
export interface Tool {
  name: string
  stable: string[]
  dryRun: string[]
  files?: (world: World) => Files
}

export const DRIPIP = join(ROOT, 'dist/dripip')

async function onNode(script: string, ...specs: string[]): Promise<string[]> {
  return [
    'node',
    '--require',
    join(ROOT, 'scripts/bench/loopback.cjs'),
    join(await installTools(...specs), 'node_modules/.bin', script),
  ]
}

function tool(name: string, stable: string[], files?: Tool['files']): Tool {
  return { name, stable, dryRun: [...stable, '--dry-run'], files }
}

export async function releaseTools(): Promise<Tool[]> {
  const releaseIt = await onNode('release-it', 'release-it@21.2.0', '@release-it/conventional-changelog@12.0.2')
  const semanticRelease = await onNode('semantic-release', 'semantic-release@25.0.9')
  // Comments on issues are turned off, since dripip makes none.
  const github = { successCommentCondition: false, failCommentCondition: false, releasedLabels: false }
  const plugins = ['commit-analyzer', 'release-notes-generator', 'npm'].map((name) => `@semantic-release/${name}`)
  return [
    tool('dripip', [DRIPIP, 'stable']),
    tool('dripip 0.10', [...(await onNode('dripip', 'dripip@0.10.0')), 'stable']),
    tool('release-it 21', [...releaseIt, '--ci'], ({ githubProxy }) => ({
      '.release-it.json': {
        // The stand-ins have no routes for its checks of collaborators.
        npm: { skipChecks: true },
        github: { release: true, skipChecks: true, host: new URL(githubProxy.url).host },
        plugins: { '@release-it/conventional-changelog': { preset: 'conventionalcommits' } },
      },
    })),
    tool('semantic-release 25', [...semanticRelease, '--no-ci'], () => ({
      '.releaserc.json': { branches: ['main'], plugins: [...plugins, ['@semantic-release/github', github]] },
    })),
  ]
}

/** Its own binary, and not the Node launcher that npm puts in front of it. */
export async function gitCliff(): Promise<string[]> {
  const binary = `node_modules/git-cliff-${process.platform}-${process.arch}/bin/git-cliff`
  return [join(await installTools('git-cliff@2.14.2'), binary), '--offline', '--unreleased', '--bumped-version']
}

/** A tool that is set to version, tag, push and publish a monorepo's members, with no notes. */
export interface MonorepoTool {
  name: string
  stable: string[]
  /** The members' checked-in version, where it is not the placeholder. */
  version?: string
  files?: Files
  /** What a change to this member needs besides its commit. */
  change?: (member: string) => Files
}

export async function monorepoTools(): Promise<MonorepoTool[]> {
  const lerna = await onNode('lerna', 'lerna@10.1.3')
  const changeset = (await onNode('changeset', '@changesets/cli@2.29.7')).map(quoteForShell).join(' ')
  const steps = [`${changeset} version`, 'git commit -qam release', `${changeset} publish`, 'git push -q --follow-tags']
  const ignored = { '.gitignore': 'node_modules\n.nx\n' }
  return [
    { name: 'dripip', stable: [DRIPIP, 'stable', '--skip-github'] },
    {
      name: 'Lerna 10',
      stable: [
        'sh',
        '-c',
        `${lerna.map(quoteForShell).join(' ')} publish minor --yes --exact --registry "$npm_config_registry"`,
      ],
      version: '1.0.0',
      files: { ...ignored, 'lerna.json': { version: 'independent' } },
    },
    {
      name: 'changesets 2',
      stable: ['sh', '-c', steps.join(' && ')],
      version: '1.0.0',
      files: { ...ignored, '.changeset/config.json': { changelog: false, access: 'public', baseBranch: 'main' } },
      change: (member) => ({ '.changeset/next.md': `---\n"${member}": minor\n---\n\nChange the first.\n` }),
    },
  ]
}
