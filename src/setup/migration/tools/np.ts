import { join } from 'node:path'
import { readTextOrEmpty } from '../../../system/files.ts'
import { mapPackageNamesToSameSettings, type OldToolInputs, type OldToolSettings } from '../old-tool-types.ts'
import { asString, asStrings, listQuotedEnabledSettingNames } from '../read-config-file.ts'
import { findOldToolWorkingFolders, listWorkingFolderOwnPackage } from './working-folders.ts'

const CONFIG_FILES = ['json', 'js', 'cjs', 'mjs'].map((end) => `.np-config.${end}`)
/** np leaves tagging to the package manager, so the tag prefix is in .npmrc or .yarnrc. */
const TAG_PREFIX_SETTING = /^(?:tag-version-prefix *= *|version-tag-prefix +)["']?([^"'\s]*)/m

export async function readNp(inputs: OldToolInputs): Promise<OldToolSettings[]> {
  return (await findOldToolWorkingFolders(inputs, 'np', 'np', CONFIG_FILES)).map((folder) => {
    const { file, values, unread, manifest } = folder
    const settings = ['.npmrc', '.yarnrc'].map((name) => readTextOrEmpty(join(manifest.dir, name))).join('\n')
    const tagFormat = `${settings.match(TAG_PREFIX_SETTING)?.[1] ?? 'v'}{version}`
    return {
      tool: 'np',
      file,
      isUnreadable: folder.isUnreadable,
      readsTypes: false,
      trunks: asStrings(values.branch),
      packages: mapPackageNamesToSameSettings(listWorkingFolderOwnPackage(folder), {
        tagFormat,
        directory: asString(values.contents),
      }),
      leftBehind: [...unread, ...listQuotedEnabledSettingNames(values, ['tag', 'testScript'])],
    }
  })
}
