// Names the git tags, such as `v1` and `v1.2`, that follow the newest stable of a major or a minor.

import type SemVer from 'semver/classes/semver.js'
import type { Package } from '../../project/read-project.ts'
import { isPointerTagEnabled } from '../../project/settings.ts'
import { formatVersionTag } from '../history/package-history.ts'
import type { TagCommits } from '../history/parse-version-tags.ts'
import { formatVersionBranchName, type VersionBranchRange } from '../history/version-branch-names-and-ranges.ts'

interface MajorMinorTag {
  name: string
  line: VersionBranchRange
}

/**
 * Lists the tags that the setting `pointerTags` asks for, in the format of `tagFormat`. A plain `v1` from before
 * `tagFormat` was set keeps moving too, since people may rely on it.
 */
export function listMajorMinorTags(
  pkg: Package,
  shape: string,
  { major, minor }: SemVer,
  existing: TagCommits,
): MajorMinorTag[] {
  const lines = { major: { major, minor: undefined }, minor: { major, minor } }
  return (['major', 'minor'] as const).flatMap((kind) => {
    const line = lines[kind]
    const plain = pkg.namespace + formatVersionBranchName(line)
    const shaped = pkg.settings.tagFormat ? formatVersionTag({ shape }, formatVersionBranchName(line).slice(1)) : plain
    const names = shaped !== plain && existing.has(plain) ? [shaped, plain] : [shaped]
    return isPointerTagEnabled(pkg.settings, kind) ? names.map((name) => ({ name, line })) : []
  })
}
