import { formatByteSize, formatCount } from '../../primitives/text.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { PlanningFacts } from '../facts.ts'
import type { Release } from '../versions/plan-releases.ts'

/** We warn at half of the limits that registries are known to have: 100 MB of metadata, and 5,000 versions. */
const PACKAGE_METADATA_WARNING_LIMITS = { bytes: 50e6, versions: 2500 }

export function warnIfPackageHasTooManyVersions(
  { metadataByName }: PlanningFacts,
  releases: readonly Release[],
): Problem[] {
  return releases.flatMap(({ pkg: { name } }) => {
    const { versions, bytes = 0 } = metadataByName.get(name) ?? {}
    if (
      !versions ||
      (versions.size <= PACKAGE_METADATA_WARNING_LIMITS.versions && bytes <= PACKAGE_METADATA_WARNING_LIMITS.bytes)
    )
      return []
    const has =
      formatCount(versions.size, 'version') +
      (bytes > PACKAGE_METADATA_WARNING_LIMITS.bytes ? ` in ${formatByteSize(bytes)} of metadata` : '')
    const summary = mergeableText`${name} has ${has}. Some registries take no more past 5,000 versions or 100 MB.`
    return [createProblem('registry_nearly_full', summary, 'Release fewer pull requests and previews.', { name })]
  })
}
