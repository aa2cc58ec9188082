import { compareApi, sourcePicker } from '../api/compare.ts'
import type { Services } from '../connect/services.ts'
import { showing, warn } from '../context/context.ts'
import { count } from '../primitives/text.ts'
import { phrase } from '../problems/phrase.ts'
import { problem } from '../problems/problem.ts'
import type { Package } from '../project/project.ts'
import type { Settings } from '../project/settings.ts'
import type { Problem } from '../public/problem.ts'
import type { CheckedApi, TarballDifference } from '../public/upkeep.ts'
import { differenceBetween } from '../tarball/difference.ts'
import { readTarball } from '../tarball/read.ts'
import { readPublished } from './last-stable.ts'

const MOST_FINDINGS_SHOWN = 20

/**
 * `downloaded` is the baseline's tarball, if the caller has it already. Whatever cannot be compared becomes a warning.
 */
export function compareWithRegistry(
  services: Services,
  pkg: Package,
  baseline: string,
  tarball: string,
  downloaded?: string,
): Promise<{ api: CheckedApi; difference: TarballDifference }> {
  const { context } = services
  const { name } = pkg
  return showing(context, `Compare ${name} with ${baseline}`, async () => {
    const old = downloaded
      ? await readTarball(downloaded, `${name}@${baseline}`, { keeps: sourcePicker() })
      : await readPublished(services, pkg, baseline, { keeps: sourcePicker() })
    const current = await readTarball(tarball, name, { keeps: sourcePicker() })
    const { findings, notCompared } = await compareApi(context, pkg, old, current)
    const [first, ...rest] = notCompared
    const more = rest.length > 0 ? `See the other ${count(rest.length, 'item')} with --json.` : undefined
    if (first)
      warn(
        context,
        problem('api_not_compared', phrase`Not compared in ${name}: ${first}.`, more, { name, notCompared }),
      )
    return { api: { name, baseline, findings, notCompared }, difference: differenceBetween(old, current) }
  })
}

/** `place` tells the user where a "!" would declare the change, such as "a commit's subject". */
export function undeclaredChanges(
  { name, baseline, findings }: CheckedApi,
  place: string,
  { preset }: Settings,
): Problem[] {
  const fix =
    preset === 'changelog'
      ? 'Undo that, or declare it with a line under "### Breaking" in the changelog.'
      : `Undo that, or declare it: put ! after the type in ${place} ("feat!: …"), or add a "BREAKING CHANGE:" footer. For a commit that is on the main branch, do so in a new one with the footer "Amends: <sha>".`
  const undeclared = (summary: string, shown: string[]): Problem =>
    problem('undeclared_breaking_change', summary, fix, { name, baseline, findings: shown })
  const rest = findings.slice(MOST_FINDINGS_SHOWN)
  return [
    ...findings.slice(0, MOST_FINDINGS_SHOWN).map((text) => undeclared(`${text}, since ${name}@${baseline}.`, [text])),
    ...(rest.length > 0
      ? [undeclared(`${name} has ${count(rest.length, 'more breaking change')}, which --json lists.`, rest)]
      : []),
  ]
}
