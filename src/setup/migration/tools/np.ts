import { join } from 'node:path'
import { textOf } from '../../../system/files.ts'
import { keysInUse, textAt, textsAt } from '../config.ts'
import { type Legacy, type Source, saidOfEach } from '../old-setup.ts'
import { homesOf, ownPackage } from './homes.ts'

const CONFIG_FILES = ['json', 'js', 'cjs', 'mjs'].map((end) => `.np-config.${end}`)
/** np leaves tagging to the package manager, so the tag prefix is in .npmrc or .yarnrc. */
const TAG_PREFIX_SETTING = /^(?:tag-version-prefix *= *|version-tag-prefix +)["']?([^"'\s]*)/m

export async function readNp(source: Source): Promise<Legacy[]> {
  return (await homesOf(source, 'np', 'np', CONFIG_FILES)).map((home) => {
    const { file, values, unread, manifest } = home
    const settings = ['.npmrc', '.yarnrc'].map((name) => textOf(join(manifest.dir, name))).join('\n')
    const tagFormat = `${settings.match(TAG_PREFIX_SETTING)?.[1] ?? 'v'}{version}`
    return {
      tool: 'np',
      file,
      isUnreadable: home.isUnreadable,
      readsTypes: false,
      trunks: textsAt(values.branch),
      packages: saidOfEach(ownPackage(home), { tagFormat, directory: textAt(values.contents) }),
      leftBehind: [...unread, ...keysInUse(values, ['tag', 'testScript'])],
    }
  })
}
