import SemVer from 'semver/classes/semver.js'
import { applyBump } from '../commits/semver-arithmetic.ts'

/** The versions that a version branch releases: every 2.x.y, or every 3.3.y. */
export interface VersionBranchRange {
  major: number
  minor: number | undefined
}

/** Reads a version branch's name: `v2`, `2`, `2.x`, `v3.3`, `3.3` or `3.3.x`. */
export function parseVersionBranchName(text: string): VersionBranchRange | undefined {
  const [, major, minor] = text.match(/^v?(0|[1-9]\d{0,8})(?:\.(0|[1-9]\d{0,8})(?:\.x)?|(?:\.x){0,2})$/) ?? []
  return major === undefined ? undefined : { major: Number(major), minor: minor ? Number(minor) : undefined }
}

export function formatVersionBranchName({ major, minor }: VersionBranchRange): string {
  return minor === undefined ? `v${major}` : `v${major}.${minor}`
}

/** Names the tag that marks where a version branch left its parent branch, such as `vb2`. */
export function formatVersionBranchStartTag(namespace: string, line: VersionBranchRange): string {
  return `${namespace}vb${formatVersionBranchName(line).slice(1)}`
}

/** Whether a version, or a range such as 2.1.x, is within a version branch's range. The main branch takes any. */
export function isInVersionBranchRange(inner: VersionBranchRange, line: VersionBranchRange | undefined): boolean {
  return !line || (inner.major === line.major && (line.minor === undefined || inner.minor === line.minor))
}

export function getFirstVersionAboveBranchRange({ major, minor }: VersionBranchRange): SemVer {
  return applyBump(new SemVer(`${major}.${minor ?? 0}.0`), minor === undefined ? 'major' : 'minor')
}
