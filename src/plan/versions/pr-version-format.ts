import { shortenSha } from '../../primitives/text.ts'

interface PrBuildVersion {
  version: string
  number: number
  count: number
  /** The first seven characters of the sha of the pull request's commit. */
  sha: string
}

export function formatPrDistTag(number: number): string {
  return `pr.${number}`
}

export function formatPrVersion(number: number, count: number, head: string): string {
  const sha = shortenSha(head)
  // A sha such as 0123456 gets a `g` in front, since semver forbids the leading zero and npm would silently drop it.
  return `0.0.0-pr.${number}.${count}.${/^0\d+$/.test(sha) ? 'g' : ''}${sha}`
}

/** Picks out the versions of pull request builds, highest build count first, optionally for one pull request only. */
export function parsePrVersions(versions: Iterable<string>, number?: number): PrBuildVersion[] {
  const found = [...versions].flatMap((version) => {
    const [, pr, count, sha] = version.match(/^0\.0\.0-pr\.(\d+)\.(\d+)\.g?([0-9a-f]+)$/) ?? []
    return sha ? [{ version, number: Number(pr), count: Number(count), sha: sha.padStart(7, '0') }] : []
  })
  return found.filter((one) => number === undefined || one.number === number).sort((a, b) => b.count - a.count)
}
