// Older packages wrap their declarations in `declare module "name"`, and tsc would merge two versions of that block.

import type { PackageFiles } from '../api-difference.ts'
import { isTypeScriptFile } from '../resolve-import-to-file.ts'

const AMBIENT_MODULE_START = /^declare module (["'])(.*?)\1/gm

/**
 * The package's own `declare module` block becomes a namespace that its file exports. If several files have such a
 * block, the package is left as it is.
 */
export function convertAmbientModuleToNamespace(packageFiles: PackageFiles): PackageFiles {
  const { contents, manifest } = packageFiles
  const [only, other] = [...contents].flatMap(([path, bytes]) => {
    if (!isTypeScriptFile(path) || !bytes.includes('declare module')) return []
    const text = bytes.toString()
    const renamed = text.replace(AMBIENT_MODULE_START, (all, _, name) =>
      name === manifest.name ? 'declare namespace Ambient' : all,
    )
    return renamed === text ? [] : { path, text: renamed }
  })
  if (!only || other || /^(import|export)\b/m.test(only.text.split('declare namespace Ambient')[0] ?? ''))
    return packageFiles
  return {
    ...packageFiles,
    contents: new Map(contents).set(only.path, Buffer.from(`${only.text}\nexport = Ambient\n`)),
  }
}
