import picomatch from 'picomatch'
import { getManifestStableVersion } from '../../../plan/history/parse-version-tags.ts'
import { toRelativePosixPath } from '../../../system/files.ts'
import type { OldPackageSettings, OldToolInputs, OldToolSettings } from '../old-tool-types.ts'
import {
  asObject,
  asString,
  asStrings,
  listQuotedEnabledSettingNames,
  readPresetName,
  readToolConfigFile,
} from '../read-config-file.ts'

export async function readLerna({ project }: OldToolInputs): Promise<OldToolSettings[]> {
  const { root, members, packages } = project
  const config = await readToolConfigFile(root, ['lerna.json'])
  if (!config) return []
  const { file, values, unread } = config
  const command = asObject(values.command)
  const options = { ...values, ...asObject(command.version), ...asObject(command.publish) }
  const current = packages.flatMap(({ json }) => getManifestStableVersion(json) ?? [])
  // If no package has the version in lerna.json, Lerna only runs scripts here, so we ignore that version.
  const isStale = values.version !== 'independent' && current.length > 0 && !current.includes(`${values.version}`)
  const version = isStale ? undefined : asString(values.version)
  const independent = { tagFormat: `{name}${asString(options.tagVersionSeparator) ?? '@'}{version}` }
  const tagFormat = `${asString(options.tagVersionPrefix) ?? 'v'}{version}`
  const fixed = version ? { tagFormat, recorded: { version, file, key: 'version' } } : {}
  const versioning: OldPackageSettings = version === 'independent' ? independent : fixed
  const globs = asStrings(values.packages).flatMap(
    (glob) => glob.replace(/^(!?)\.\/(?=.)/, '$1').replace(/\/$/, '') || [],
  )
  const included = globs.filter((one) => one[0] !== '!')
  const excluded = globs.filter((one) => /^!./.test(one))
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
      leftBehind: [...unread, ...listQuotedEnabledSettingNames(options, ['ignoreChanges', 'registry', 'distTag'])],
    },
  ]
}
