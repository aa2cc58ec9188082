import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import { listBundledDependencies } from '../../project/read-manifest.ts'
import type { Problem } from '../../public/problem.ts'
import { type Job, needsUpload } from '../job.ts'
import type { ReleaseRun } from '../run-and-decision-types.ts'

/** Warns if a package needs one of its monorepo that goes to another registry. It is no error: users may have both. */
export async function listDependencyOnOtherRegistryWarnings(
  { services }: ReleaseRun,
  jobs: readonly Job[],
): Promise<Problem[]> {
  const published = new Map(
    services.project.packages.flatMap((pkg) => (pkg.isPrivate ? [] : [[pkg.name, pkg] as const])),
  )
  const warnings: Problem[] = []
  for (const { release, registry } of jobs.filter(needsUpload)) {
    const { name, workspaceDependencies, json } = release.pkg
    for (const { name: needed, field, key } of workspaceDependencies) {
      const isInstalled = field !== 'devDependencies' && !listBundledDependencies(json).includes(key)
      const dependency = isInstalled ? published.get(needed) : undefined
      const url = dependency && (await services.registries.resolve(dependency)).url
      if (!url || !registry || url === registry.url) continue
      const summary = mergeableText`${name} goes to ${registry.url}, and needs ${needed}, which is on ${url}.`
      const fix = 'Users who lack that registry cannot install it. Publish both to one, or tell them how to set it up.'
      warnings.push(createProblem('sibling_not_published', summary, fix, { name, sibling: needed, registry: url }))
    }
  }
  return warnings
}
