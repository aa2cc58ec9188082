import type { TarballDifference, TarballSize, ValueChange } from '../../index.ts'
import { formatByteSize, formatCount, formatShortList } from '../../primitives/text.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { formatTable } from './columns-and-paragraphs.ts'

export function showTarballSize({ files, size }: TarballSize): string {
  return `${formatCount(files, 'file')}, ${formatByteSize(size)}`
}

/** Shows how two tarballs differ. Install scripts come last and in colour, since they run on users' machines. */
export function showTarballDifference(difference: TarballDifference, paint: Painter): string[] {
  const { added, removed, size, dependencies, installScripts } = difference
  const showChange = ({ name, from, to }: ValueChange): string =>
    from === null ? `+ ${name} ${to}` : to === null ? `- ${name} ${from}` : `${name} ${from} → ${to}`
  const rows = (title: string, lines: string[], colour = paint.plain): string[][] =>
    lines.map((line, index) => [index === 0 ? paint.dim(title) : '', colour(line.replace(/\s+/g, ' '))])
  const files = (paths: string[]): string[] => (paths.length > 0 ? [formatShortList(paths, 8)] : [])
  return formatTable([
    ...rows('Size', [`${formatByteSize(size.from)} → ${formatByteSize(size.to)}`]),
    ...rows('Added', files(added)),
    ...rows('Removed', files(removed)),
    ...rows('Dependencies', dependencies.map(showChange)),
    ...rows('Install scripts', installScripts.map(showChange), paint.yellow),
  ])
}
