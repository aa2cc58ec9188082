import { getManifestStableVersion } from '../../plan/history/parse-version-tags.ts'
import { formatShortList } from '../../primitives/text.ts'
import type { Project } from '../../project/read-project.ts'
import type { Problem } from '../../public/problem.ts'
import { hasPreReleaseVersion } from '../past-releases/members-without-stable.ts'
import { createSetupProblemIfAnyFiles } from '../problem-and-step-helpers.ts'

/**
 * Warns of a package at a version like 2.0.0-alpha while others are stable, as it is probably not ready for a stable.
 */
export function checkMembersAtPreRelease(before: Project, after: Project): Problem[] {
  const released = before.packages.filter(({ name }) => after.packages.some((pkg) => pkg.name === name))
  const early = released.some(({ json }) => getManifestStableVersion(json)) ? released.filter(hasPreReleaseVersion) : []
  return createSetupProblemIfAnyFiles(
    early.map(({ file }) => file),
    `The next stable would also release ${formatShortList(early.map(({ name, json }) => `${name}, now at ${json.version}`))}.`,
    'If that is too early, set "release": false under "dripip" in its package.json.',
  )
}
