import { readdirSync } from 'node:fs'
import { join, posix } from 'node:path'
import picomatch from 'picomatch'
import { formatCount } from '../../../primitives/text.ts'
import { readTextOrEmpty } from '../../../system/files.ts'
import type { OldPackageSettings, OldToolInputs, OldToolSettings } from '../old-tool-types.ts'
import { asList, asObject, asStrings, listQuotedEnabledSettingNames, readToolConfigFile } from '../read-config-file.ts'

export async function readChangesets({ project }: OldToolInputs): Promise<OldToolSettings[]> {
  const { root, members, packages } = project
  const config = await readToolConfigFile(root, ['.changeset/config.json'])
  if (!config) return []
  const { file, values, unread } = config
  const names = packages.map(({ name }) => name)
  const ignored = filterNamesByPatterns(names, asStrings(values.ignore))
  const toPackageSettings = (name: string): OldPackageSettings => ({
    tagFormat: members.length === 0 ? 'v{version}' : undefined,
    isPublic: values.access === 'public',
    isIgnored: ignored.includes(name),
  })
  const pending = readdirSync(join(root.dir, '.changeset')).filter((name) => /^(?!readme\.).*\.md$/i.test(name))
  const isMinorOrMajor = (name: string): boolean =>
    /:\s*["']?(minor|major)["']?\s*$/m.test(readTextOrEmpty(join(root.dir, '.changeset', name)).split('---')[1] ?? '')
  const pre = await readToolConfigFile(root, ['.changeset/pre.json'])
  return [
    {
      tool: 'changesets',
      file,
      isUnreadable: config.isUnreadable,
      readsTypes: false,
      pendingBumps: pending.filter(isMinorOrMajor).map((name) => posix.join(root.folder, '.changeset', name)),
      trunks: asStrings(values.baseBranch).map((branch) => branch.replace(/^origin\//, '')),
      groups: asList(values.fixed).map((group) => filterNamesByPatterns(names, asStrings(group))),
      packages: Object.fromEntries(names.map((name) => [name, toPackageSettings(name)])),
      leftBehind: [
        ...unread,
        ...listQuotedEnabledSettingNames(values, ['linked']),
        ...(asObject(values.privatePackages).tag === true ? ['the tags of private packages'] : []),
        ...(pre?.values.mode === 'pre' ? ['pre-release mode'] : []),
        ...(pending.length > 0 ? [`the bumps and notes of ${formatCount(pending.length, 'pending changeset')}`] : []),
      ],
    },
  ]
}

/** Picks package names by globs, as changesets does: the last glob that matches a name decides, and `!` excludes. */
function filterNamesByPatterns(names: readonly string[], patterns: readonly string[]): string[] {
  const rules = patterns
    .filter((pattern) => pattern.replace(/^!/, ''))
    .map((pattern) => ({ includes: !pattern.startsWith('!'), matches: picomatch(pattern.replace(/^!/, '')) }))
  return names.filter((name) => rules.findLast(({ matches }) => matches(name))?.includes)
}
