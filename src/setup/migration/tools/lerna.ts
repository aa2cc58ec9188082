import picomatch from 'picomatch'
import { getManifestStableVersion } from '../../../plan/history/version-tags.ts'
import { toRelativePosixPath } from '../../../system/files.ts'
import type { OldPackageSettings, OldToolInputs, OldToolSettings } from '../old-tool-settings.ts'
import { asObject, asString, asStrings, listEnabledKeys, readPresetName, readToolConfigFile } from '../tool-config.ts'

export async function readLerna({ project }: OldToolInputs): Promise<OldToolSettings[]> {
  const { root, members, packages } = project
  const config = await readToolConfigFile(root, ['lerna.json'])
  if (!config) return []
  const { file, values, unread } = config
  const command = asObject(values.command)
  const options = { ...values, ...asObject(command.version), ...asObject(command.publish) }
  const checkedIn = packages.flatMap(({ json }) => getManifestStableVersion(json) ?? [])
  // Where Lerna only runs scripts, lerna.json has a version that no member has.
  const isStale = values.version !== 'independent' && checkedIn.length > 0 && !checkedIn.includes(`${values.version}`)
  const version = isStale ? undefined : asString(values.version)
  const versioning: OldPackageSettings =
    version === 'independent'
      ? { tagFormat: `{name}${asString(options.tagVersionSeparator) ?? '@'}{version}` }
      : version
        ? {
            tagFormat: `${asString(options.tagVersionPrefix) ?? 'v'}{version}`,
            recorded: { version, file, key: 'version' },
          }
        : {}
  const globs = asStrings(values.packages).flatMap(
    (glob) => glob.replace(/^(!?)\.\/(?=.)/, '$1').replace(/\/$/, '') || [],
  )
  const [included, excluded] = [globs.filter((one) => one[0] !== '!'), globs.filter((one) => /^!./.test(one))]
  const matches = picomatch(included, { ignore: excluded.map((glob) => glob.slice(1)) })
  const isOutside = (dir: string): boolean =>
    members.length > 0 && (included.length > 0 ? !matches(toRelativePosixPath(root.dir, dir) || '.') : dir === root.dir)
  const toPackageSettings = (dir: string): OldPackageSettings =>
    isOutside(dir) ? { isIgnored: true } : { ...versioning, directory: asString(options.contents) }
  return [
    {
      tool: 'Lerna',
      file,
      isUnreadable: config.isUnreadable,
      preset: readPresetName(options.conventionalCommits && options.changelogPreset),
      readsTypes: options.conventionalCommits === true,
      trunks: asStrings(options.allowBranch),
      packages: Object.fromEntries(packages.map(({ name, dir }) => [name, toPackageSettings(dir)])),
      leftBehind: [...unread, ...listEnabledKeys(options, ['ignoreChanges', 'registry', 'distTag'])],
    },
  ]
}
