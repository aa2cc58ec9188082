import { copyFileSync, mkdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { toAssetName } from '../forge/sanitize-asset-name.ts'
import { isProductMember } from '../plan/history/packages-sharing-a-tag.ts'
import { fail } from '../problems/problem.ts'
import { findFilesByPattern, requireStampOrAssetFiles } from '../project/glob-stamp-and-asset-files.ts'
import type { Package, Project } from '../project/read-project.ts'

/** When packages share one tag, the first of them also gets the files of the monorepo root's `assets` setting. */
export async function findReleaseAssetFiles(pkg: Package, { root, packages }: Project): Promise<string[]> {
  const takesRoots = isProductMember(pkg) && pkg.product[0] === pkg.name && packages.every(({ isMember }) => isMember)
  const ofRoot = takesRoots ? await findFilesByPattern(root.dir, root.ownSettings.assets ?? []) : []
  return [...new Set([...(await requireStampOrAssetFiles(pkg, 'assets')), ...[...ofRoot.values()].flat()])]
}

export function failOnDuplicateAssetNames(paths: readonly string[]): void {
  const sources = new Map<string, string>()
  for (const path of paths) {
    const name = toAssetName(path)
    const twin = sources.get(name.toLowerCase())
    const fix = 'Rename one, or narrow the pattern.'
    if (twin) fail('invalid_assets', `${twin} and ${path} would both be attached as ${name}.`, fix)
    sources.set(name.toLowerCase(), path)
  }
}

/** Assets are copied, since putting the placeholder version back or building the next package may change them. */
export function copyAssets(paths: readonly string[], folder: string): string[] {
  failOnDuplicateAssetNames(paths)
  return paths.map((path) => {
    if (statSync(path).size === 0)
      fail('invalid_assets', `${path} is empty, and an empty asset cannot be attached.`, 'Narrow the pattern.')
    const copy = join(folder, toAssetName(path))
    mkdirSync(folder, { recursive: true })
    copyFileSync(path, copy)
    return copy
  })
}
