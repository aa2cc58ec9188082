import { compareApi, sourcePicker } from '../api/compare.ts'
import { showing, warn } from '../base/context.ts'
import { withScratchFolder } from '../base/files.ts'
import type { Listing } from '../base/listing.ts'
import { retrying } from '../base/network.ts'
import { problem } from '../base/problem.ts'
import { count } from '../base/text.ts'
import { download } from '../npm/download.ts'
import { readTarball } from '../npm/tarball.ts'
import { parseVersion } from '../plan/tags.ts'
import type { Track } from '../plan/track.ts'
import type { Problem } from '../public/problem.ts'
import type { CheckedApi } from '../public/upkeep.ts'
import type { Site } from './site.ts'

const MOST_FINDINGS_SHOWN = 20

/** The registry's highest stable that is not above the last one. With no tag yet, its highest of all. */
export function baselineOf({ lastStable, floor }: Track, listing: Listing | undefined): string | undefined {
  const stables = [...(listing?.versions.keys() ?? [])].flatMap((text) =>
    text.includes('-') ? [] : (parseVersion(text) ?? []),
  )
  return stables.filter((version) => !lastStable || version.compare(floor) <= 0).sort((a, b) => b.compare(a))[0]
    ?.version
}

/** Compares a packed tarball with a version on the registry. What could not be compared becomes a warning. */
export function compareWithRegistry(
  { context, npm }: Site,
  { pkg }: Track,
  baseline: string,
  tarball: string,
): Promise<CheckedApi> {
  const { name } = pkg
  return showing(context, `Compare ${name} with ${baseline}`, async () => {
    const old = await withScratchFolder(async (folder) => {
      const file = await retrying(context, async () => download(npm, await npm.registryOf(pkg), baseline, folder))
      return readTarball(file, `${name}@${baseline}`, sourcePicker())
    })
    const { findings, notCompared } = await compareApi(
      context,
      pkg,
      old,
      await readTarball(tarball, name, sourcePicker()),
    )
    const [first, ...rest] = notCompared
    const more = rest.length > 0 ? `See the other ${count(rest.length, 'item')} with --json.` : undefined
    if (first)
      warn(context, problem('api_not_compared', `Not compared in ${name}: ${first}.`, more, { name, notCompared }))
    return { name, baseline, findings, notCompared }
  })
}

/** `place` is where a "!" would declare the change. */
export function undeclaredChanges({ name, baseline, findings }: CheckedApi, place: string): Problem[] {
  const fix = `Undo that, or declare it: put ! after the type in ${place} ("feat!: …"), or add a "BREAKING CHANGE:" footer.`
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
