import picomatch from 'picomatch'
import { checkedInVersion } from '../../../plan/history/version-tags.ts'
import { slashedPath } from '../../../system/files.ts'
import { configFile, keysInUse, objectAt, readPreset, textAt, textsAt } from '../config.ts'
import type { Legacy, PackageLegacy, Source } from '../old-setup.ts'

export async function readLerna({ project }: Source): Promise<Legacy[]> {
  const { root, members, packages } = project
  const config = await configFile(root, ['lerna.json'])
  if (!config) return []
  const { file, values, unread } = config
  const command = objectAt(values.command)
  const options = { ...values, ...objectAt(command.version), ...objectAt(command.publish) }
  const checkedIn = packages.flatMap(({ json }) => checkedInVersion(json) ?? [])
  // Where Lerna only runs scripts, lerna.json has a version that no member has.
  const isStale = values.version !== 'independent' && checkedIn.length > 0 && !checkedIn.includes(`${values.version}`)
  const version = isStale ? undefined : textAt(values.version)
  const versioning: PackageLegacy =
    version === 'independent'
      ? { tagFormat: `{name}${textAt(options.tagVersionSeparator) ?? '@'}{version}` }
      : version
        ? {
            tagFormat: `${textAt(options.tagVersionPrefix) ?? 'v'}{version}`,
            recorded: { version, file, key: 'version' },
          }
        : {}
  const globs = textsAt(values.packages).flatMap(
    (glob) => glob.replace(/^(!?)\.\/(?=.)/, '$1').replace(/\/$/, '') || [],
  )
  const [included, excluded] = [globs.filter((one) => one[0] !== '!'), globs.filter((one) => /^!./.test(one))]
  const matches = picomatch(included, { ignore: excluded.map((glob) => glob.slice(1)) })
  const isOutside = (dir: string): boolean =>
    members.length > 0 && (included.length > 0 ? !matches(slashedPath(root.dir, dir) || '.') : dir === root.dir)
  const toPackageSettings = (dir: string): PackageLegacy =>
    isOutside(dir) ? { isIgnored: true } : { ...versioning, directory: textAt(options.contents) }
  return [
    {
      tool: 'Lerna',
      file,
      isUnreadable: config.isUnreadable,
      preset: readPreset(options.conventionalCommits && options.changelogPreset),
      readsTypes: options.conventionalCommits === true,
      trunks: textsAt(options.allowBranch),
      packages: Object.fromEntries(packages.map(({ name, dir }) => [name, toPackageSettings(dir)])),
      leftBehind: [...unread, ...keysInUse(options, ['ignoreChanges', 'registry', 'distTag'])],
    },
  ]
}
