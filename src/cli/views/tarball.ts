import type { TarballDifference, TarballSize, ValueChange } from '../../index.ts'
import { byteSize, count, listSome } from '../../primitives/text.ts'
import type { Paint } from '../terminal.ts'
import { table } from './table.ts'

export function showSize({ files, size }: TarballSize): string {
  return `${count(files, 'file')}, ${byteSize(size)}`
}

/**
 * Shows how a tarball differs from the last stable's. Install scripts come last and in colour, since they run on users'
 * machines.
 */
export function showDifference(difference: TarballDifference, paint: Paint): string[] {
  const { added, removed, size, dependencies, installScripts } = difference
  const described = ({ name, from, to }: ValueChange): string =>
    from === null ? `+ ${name} ${to}` : to === null ? `- ${name} ${from}` : `${name} ${from} → ${to}`
  const rows = (title: string, lines: string[], colour = paint.plain): string[][] =>
    lines.map((line, index) => [index === 0 ? paint.dim(title) : '', colour(line.replace(/\s+/g, ' '))])
  const files = (paths: string[]): string[] => (paths.length > 0 ? [listSome(paths, 8)] : [])
  return table([
    ...rows('Size', [`${byteSize(size.from)} → ${byteSize(size.to)}`]),
    ...rows('Added', files(added)),
    ...rows('Removed', files(removed)),
    ...rows('Dependencies', dependencies.map(described)),
    ...rows('Install scripts', installScripts.map(described), paint.yellow),
  ])
}
