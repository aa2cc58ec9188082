// Names the git tags, such as `v1` and `v1.2`, that follow the newest stable of a major or a minor.

import type SemVer from 'semver/classes/semver.js'
import type { Package } from '../../project/project.ts'
import { isPointerTagEnabled } from '../../project/settings.ts'
import { formatVersionTag } from '../history/package-history.ts'
import { formatVersionLine, type VersionLine } from '../history/version-branches.ts'
import type { TagCommits } from '../history/version-tags.ts'

interface MajorMinorTag {
  name: string
  line: VersionLine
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
    const plain = pkg.namespace + formatVersionLine(line)
    const shaped = pkg.settings.tagFormat ? formatVersionTag({ shape }, formatVersionLine(line).slice(1)) : plain
    const names = shaped !== plain && existing.has(plain) ? [shaped, plain] : [shaped]
    return isPointerTagEnabled(pkg.settings, kind) ? names.map((name) => ({ name, line })) : []
  })
}
