import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import { listBundledDependencies } from '../../project/manifest.ts'
import type { Problem } from '../../public/problem.ts'
import { type Job, needsUpload } from '../job.ts'
import type { ReleaseRun } from '../run.ts'

/** Users may have both registries set up, or one registry that proxies the other, so this only warns. */
export async function listSplitRegistryWarnings({ services }: ReleaseRun, jobs: readonly Job[]): Promise<Problem[]> {
  const published = new Map(
    services.project.packages.flatMap((pkg) => (pkg.isPrivate ? [] : [[pkg.name, pkg] as const])),
  )
  const warnings: Problem[] = []
  for (const { release, registry } of jobs.filter(needsUpload)) {
    const { name, workspaceDependencies, json } = release.pkg
    for (const { name: needed, field, key } of workspaceDependencies) {
      const sibling =
        field === 'devDependencies' || listBundledDependencies(json).includes(key) ? undefined : published.get(needed)
      const url = sibling && (await services.registries.resolve(sibling)).url
      if (!url || !registry || url === registry.url) continue
      const summary = mergeableText`${name} goes to ${registry.url}, and needs ${needed}, which is on ${url}.`
      const fix = 'Users who lack that registry cannot install it. Publish both to one, or tell them how to set it up.'
      warnings.push(createProblem('sibling_not_published', summary, fix, { name, sibling: needed, registry: url }))
    }
  }
  return warnings
}
