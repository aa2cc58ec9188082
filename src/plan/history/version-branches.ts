import SemVer from 'semver/classes/semver.js'
import { raised } from '../commits/bump.ts'

/** The versions that a version branch releases: every 2.x.y, or every 3.3.y. */
export interface Line {
  major: number
  minor: number | undefined
}

/** Reads `v2`, `2`, `2.x`, `v3.3`, `3.3` and `3.3.x`. */
export function parseLine(text: string): Line | undefined {
  const [, major, minor] = text.match(/^v?(0|[1-9]\d{0,8})(?:\.(0|[1-9]\d{0,8})(?:\.x)?|(?:\.x){0,2})$/) ?? []
  return major === undefined ? undefined : { major: Number(major), minor: minor ? Number(minor) : undefined }
}

export function lineName({ major, minor }: Line): string {
  return minor === undefined ? `v${major}` : `v${major}.${minor}`
}

/** Names the tag that marks where a version branch left its parent branch, such as `vb2`. */
export function markerName(namespace: string, line: Line): string {
  return `${namespace}vb${lineName(line).slice(1)}`
}

/** Whether a version, or a whole other line, lies inside `line`. */
export function isInside(inner: Line, line: Line): boolean {
  return inner.major === line.major && (line.minor === undefined || inner.minor === line.minor)
}

export function firstAbove({ major, minor }: Line): SemVer {
  return raised(new SemVer(`${major}.${minor ?? 0}.0`), minor === undefined ? 'major' : 'minor')
}
