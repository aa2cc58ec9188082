import type { RegistryMetadata } from '../../npm/fetch-packument.ts'
import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import type { InitAction } from '../edits/init-action.ts'
import { combineEditsIntoAction } from '../edits/write-manifest-edits.ts'

/** npm keeps a new scoped package private. We make it public only if the user says so, or told the old tool so. */
export function planPublicAccess(
  packages: readonly Package[],
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
  isKnownPublic: (pkg: Package) => boolean,
): InitAction[] {
  const undecided = packages.filter(
    ({ name, publishConfig }) =>
      name.startsWith('@') && !publishConfig.access && metadataByName.get(name)?.versions.size === 0,
  )
  const planMakingPublic = (some: Package[]): InitAction[] => {
    const reason = 'npm keeps a new scoped package private otherwise.'
    const edits = some.map((manifest) => ({ manifest, path: ['publishConfig', 'access'], value: 'public', reason }))
    return combineEditsIntoAction(edits, 'Set publishConfig.access to public')
  }
  const unknown = undecided.filter((pkg) => !isKnownPublic(pkg))
  const names = unknown.map(({ name }) => name)
  const where = names.length > 1 ? 'each package.json' : unknown[0]?.file
  const ifUnasked = createProblem(
    'setup_incomplete',
    `Should anyone be able to install ${formatShortList(names)}? npm takes ${names.length > 1 ? 'them' : 'it'} to be private.`,
    `If so, set publishConfig.access to public in ${where}. If not, set it to restricted.`,
    { names },
  )
  // The question lists every name, since a yes makes all of them public.
  const question = `Should anyone be able to install ${names.join(', ')}?`
  return [
    ...planMakingPublic(undecided.filter(isKnownPublic)),
    ...planMakingPublic(unknown).map((action) => ({ ...action, question, ifUnasked })),
  ]
}
