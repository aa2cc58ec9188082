import { compareApi, createSourceFileFilter } from '../api/compare-api.ts'
import type { Services } from '../connect/services.ts'
import { runWithProgress, warn } from '../context/context.ts'
import { formatCount } from '../primitives/text.ts'
import { mergeableText } from '../problems/mergeable-text.ts'
import { createProblem } from '../problems/problem.ts'
import type { Package } from '../project/read-project.ts'
import type { Settings } from '../project/settings.ts'
import type { CheckedApi, TarballDifference } from '../public/maintenance-documents.ts'
import type { Problem } from '../public/problem.ts'
import { diffTarballs } from '../tarball/diff-two-tarballs.ts'
import { readTarball } from '../tarball/read.ts'
import { downloadAndReadTarball } from './download-last-stables.ts'

const MAX_API_BREAKS_SHOWN = 20

/**
 * `baseline` is the published version to compare with, and `downloaded` is its tarball's path, if the caller has it.
 * Whatever cannot be compared gives a warning.
 */
export function compareApiAndFilesWithPublished(
  services: Services,
  pkg: Package,
  baseline: string,
  tarball: string,
  downloaded?: string,
): Promise<{ api: CheckedApi; difference: TarballDifference }> {
  const { context } = services
  const { name } = pkg
  return runWithProgress(context, `Compare ${name} with ${baseline}`, async () => {
    const old = downloaded
      ? await readTarball(downloaded, `${name}@${baseline}`, { keeps: createSourceFileFilter() })
      : await downloadAndReadTarball(services, pkg, baseline, { keeps: createSourceFileFilter() })
    const current = await readTarball(tarball, name, { keeps: createSourceFileFilter() })
    const { findings, notCompared } = await compareApi(context, pkg, old, current)
    const [first, ...rest] = notCompared
    const more = rest.length > 0 ? `See the other ${formatCount(rest.length, 'item')} with --json.` : undefined
    const details = { name, notCompared }
    if (first)
      warn(context, createProblem('api_not_compared', mergeableText`Not compared in ${name}: ${first}.`, more, details))
    return { api: { name, baseline, findings, notCompared }, difference: diffTarballs(old, current) }
  })
}

/** The text `place` tells the user where to put the "!" that declares a breaking change: "a commit's subject", say. */
export function createUndeclaredBreakProblems(
  { name, baseline, findings }: CheckedApi,
  place: string,
  { preset }: Settings,
): Problem[] {
  const fix =
    preset === 'changelog'
      ? 'Undo that, or declare it with a line under "### Breaking" in the changelog.'
      : `Undo that, or declare it: put ! after the type in ${place} ("feat!: …"), or add a "BREAKING CHANGE:" footer. For a commit that is on the main branch, do so in a new one with the footer "Amends: <sha>".`
  const undeclared = (summary: string, shown: string[]): Problem =>
    createProblem('undeclared_breaking_change', summary, fix, { name, baseline, findings: shown })
  const rest = findings.slice(MAX_API_BREAKS_SHOWN)
  return [
    ...findings.slice(0, MAX_API_BREAKS_SHOWN).map((text) => undeclared(`${text}, since ${name}@${baseline}.`, [text])),
    ...(rest.length > 0
      ? [undeclared(`${name} has ${formatCount(rest.length, 'more breaking change')}, which --json lists.`, rest)]
      : []),
  ]
}
