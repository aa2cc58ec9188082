import { readdirSync } from 'node:fs'
import { join, posix } from 'node:path'
import picomatch from 'picomatch'
import { count } from '../../../primitives/text.ts'
import { textOf } from '../../../system/files.ts'
import { configFile, keysInUse, listAt, objectAt, textsAt } from '../config.ts'
import type { Legacy, PackageLegacy, Source } from '../old-setup.ts'

export async function readChangesets({ project }: Source): Promise<Legacy[]> {
  const { root, members, packages } = project
  const config = await configFile(root, ['.changeset/config.json'])
  if (!config) return []
  const { file, values, unread } = config
  const names = packages.map(({ name }) => name)
  const ignored = filterNamesByPatterns(names, textsAt(values.ignore))
  const toPackageSettings = (name: string): PackageLegacy => ({
    tagFormat: members.length === 0 ? 'v{version}' : undefined,
    isPublic: values.access === 'public',
    isIgnored: ignored.includes(name),
  })
  const pending = readdirSync(join(root.dir, '.changeset')).filter((name) => /^(?!readme\.).*\.md$/i.test(name))
  const raises = (name: string): boolean =>
    /:\s*["']?(minor|major)["']?\s*$/m.test(textOf(join(root.dir, '.changeset', name)).split('---')[1] ?? '')
  const pre = await configFile(root, ['.changeset/pre.json'])
  return [
    {
      tool: 'changesets',
      file,
      isUnreadable: config.isUnreadable,
      readsTypes: false,
      pendingBumps: pending.filter(raises).map((name) => posix.join(root.folder, '.changeset', name)),
      trunks: textsAt(values.baseBranch).map((branch) => branch.replace(/^origin\//, '')),
      groups: listAt(values.fixed).map((group) => filterNamesByPatterns(names, textsAt(group))),
      packages: Object.fromEntries(names.map((name) => [name, toPackageSettings(name)])),
      leftBehind: [
        ...unread,
        ...keysInUse(values, ['linked']),
        ...(objectAt(values.privatePackages).tag === true ? ['the tags of private packages'] : []),
        ...(pre?.values.mode === 'pre' ? ['pre-release mode'] : []),
        ...(pending.length > 0 ? [`the bumps and notes of ${count(pending.length, 'pending changeset')}`] : []),
      ],
    },
  ]
}

/** The last pattern that matches a name decides. */
function filterNamesByPatterns(names: readonly string[], patterns: readonly string[]): string[] {
  const rules = patterns
    .filter((pattern) => pattern.replace(/^!/, ''))
    .map((pattern) => ({ includes: !pattern.startsWith('!'), matches: picomatch(pattern.replace(/^!/, '')) }))
  return names.filter((name) => rules.findLast(({ matches }) => matches(name))?.includes)
}
