import { phrase } from '../../problems/phrase.ts'
import { problem } from '../../problems/problem.ts'
import { bundledNames } from '../../project/manifest.ts'
import type { Problem } from '../../public/problem.ts'
import { hasStatus, type Job } from '../job.ts'
import type { Run } from '../run.ts'

/** Users may have both registries set up, or one registry that proxies the other, so this only warns. */
export async function warnOfSiblingsElsewhere({ services }: Run, jobs: readonly Job[]): Promise<Problem[]> {
  const published = new Map(
    services.project.packages.flatMap((pkg) => (pkg.isPrivate ? [] : [[pkg.name, pkg] as const])),
  )
  const warnings: Problem[] = []
  for (const { release, registry } of jobs.filter((job) => hasStatus(job, 'publish', 'pending'))) {
    const { name, siblings, json } = release.pkg
    for (const { name: needed, field, key } of siblings) {
      const sibling =
        field === 'devDependencies' || bundledNames(json).includes(key) ? undefined : published.get(needed)
      const url = sibling && (await services.registries.of(sibling)).url
      if (!url || !registry || url === registry.url) continue
      const summary = phrase`${name} goes to ${registry.url}, and needs ${needed}, which is on ${url}.`
      const fix = 'Users who lack that registry cannot install it. Publish both to one, or tell them how to set it up.'
      warnings.push(problem('sibling_not_published', summary, fix, { name, sibling: needed, registry: url }))
    }
  }
  return warnings
}
