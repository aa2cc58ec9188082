import type { ReleaseItem } from '../../index.ts'
import type { ReleaseReason } from '../../plan/versions/explain-why-released.ts'
import { getTerminalOnlyDetails } from '../../release/report/terminal-only-details.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { formatTable } from './columns-and-paragraphs.ts'

type OldAndNewVersionRow = Pick<ReleaseItem, 'name' | 'previousVersion' | 'version'> & ReleaseReason

/** Lists old and new versions. Packages released only because they share another's version appear as "and 3 more". */
export function showOldAndNewVersions(releases: readonly OldAndNewVersionRow[], paint: Painter): string[] {
  const leaders = new Map(releases.map((row) => [`${row.name}@${row.version}`, row]))
  const findLeader = (row: OldAndNewVersionRow): OldAndNewVersionRow | undefined => {
    const name = row.groupLeader ?? getTerminalOnlyDetails(row).groupLeader
    return name ? leaders.get(`${name}@${row.version}`) : undefined
  }
  const followers = new Map<OldAndNewVersionRow, number>()
  for (const leader of releases.flatMap((row) => findLeader(row) ?? []))
    followers.set(leader, (followers.get(leader) ?? 0) + 1)
  const shown = [...followers.keys(), ...releases.filter((row) => !followers.has(row) && !findLeader(row))]
  const [heading = '', ...lines] = formatTable([
    ['Package', 'Old', 'New', 'Why'].map(paint.dim),
    ...shown.map(({ name, previousVersion, version, why }) => [
      name,
      previousVersion ?? '-',
      paint.bold(version),
      paint.plain(why),
    ]),
  ])
  const counted = shown.map((row) => (followers.has(row) ? [`    and ${followers.get(row)} more in its group`] : []))
  return [heading, ...lines.flatMap((line, index) => [line, ...(counted[index] ?? [])])]
}
