import { join } from 'node:path'
import { readTextOrEmpty } from '../../../system/files.ts'
import { assignToEachPackage, type OldToolInputs, type OldToolSettings } from '../old-tool-settings.ts'
import { asString, asStrings, listEnabledKeys } from '../tool-config.ts'
import { findToolFolders, listFolderOwnPackage } from './tool-folders.ts'

const CONFIG_FILES = ['json', 'js', 'cjs', 'mjs'].map((end) => `.np-config.${end}`)
/** np leaves tagging to the package manager, so the tag prefix is in .npmrc or .yarnrc. */
const TAG_PREFIX_SETTING = /^(?:tag-version-prefix *= *|version-tag-prefix +)["']?([^"'\s]*)/m

export async function readNp(source: OldToolInputs): Promise<OldToolSettings[]> {
  return (await findToolFolders(source, 'np', 'np', CONFIG_FILES)).map((home) => {
    const { file, values, unread, manifest } = home
    const settings = ['.npmrc', '.yarnrc'].map((name) => readTextOrEmpty(join(manifest.dir, name))).join('\n')
    const tagFormat = `${settings.match(TAG_PREFIX_SETTING)?.[1] ?? 'v'}{version}`
    return {
      tool: 'np',
      file,
      isUnreadable: home.isUnreadable,
      readsTypes: false,
      trunks: asStrings(values.branch),
      packages: assignToEachPackage(listFolderOwnPackage(home), { tagFormat, directory: asString(values.contents) }),
      leftBehind: [...unread, ...listEnabledKeys(values, ['tag', 'testScript'])],
    }
  })
}
