import { shortenSha } from '../../primitives/text.ts'

interface PrBuildVersion {
  version: string
  number: number
  count: number
  /** The first seven characters of the head's sha. */
  sha: string
}

export function formatPrDistTag(number: number): string {
  return `pr.${number}`
}

export function formatPrVersion(number: number, count: number, head: string): string {
  const sha = shortenSha(head)
  // Semver forbids a leading zero in a part that is all digits, and npm would silently drop it.
  return `0.0.0-pr.${number}.${count}.${/^0\d+$/.test(sha) ? 'g' : ''}${sha}`
}

/** Lists the PR builds among `versions`, highest count first. With `number`, only that pull request's are listed. */
export function parsePrVersions(versions: Iterable<string>, number?: number): PrBuildVersion[] {
  const found = [...versions].flatMap((version) => {
    const [, pr, count, sha] = version.match(/^0\.0\.0-pr\.(\d+)\.(\d+)\.g?([0-9a-f]+)$/) ?? []
    return sha ? [{ version, number: Number(pr), count: Number(count), sha: sha.padStart(7, '0') }] : []
  })
  return found.filter((one) => number === undefined || one.number === number).sort((a, b) => b.count - a.count)
}
