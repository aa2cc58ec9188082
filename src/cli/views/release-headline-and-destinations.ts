import type { ReleaseItem, TarballSize } from '../../index.ts'
import { formatCount, formatShortList } from '../../primitives/text.ts'
import { getTerminalOnlyDetails } from '../../release/report/terminal-only-details.ts'
import type { Painter } from '../colours-and-escaping.ts'
import { showTarballSize } from './tarball-size-and-difference.ts'

function hasUnskippedPublishStep({ steps }: ReleaseItem): boolean {
  return steps.some(({ step, status }) => step === 'publish' && status !== 'skipped')
}

export const isPublishedToNpm = (item: ReleaseItem): boolean => hasUnskippedPublishStep(item) && item.registry !== null
export const goesToGit = (item: ReleaseItem): boolean => hasUnskippedPublishStep(item) && item.registry === null

export function showReleaseHeadline(
  verb: string,
  releases: readonly ReleaseItem[],
  paint: Painter,
  preposition = 'on',
): string {
  const [only] = releases.length === 1 ? releases : []
  const what = only ? paint.bold(`${only.name}@${only.version}`) : formatCount(releases.length, 'package')
  const distTags = [...new Set(releases.filter(isPublishedToNpm).map(({ distTag }) => distTag))]
  return `${verb} ${what}${distTags.length > 0 ? ` ${preposition} ${distTags.join(', ')}` : ''}`
}

/** Shows how much is uploaded to each registry, and which packages go to no registry. */
export function showPublishDestinations(releases: readonly ReleaseItem[]): string[] {
  const registries = [...new Set(releases.flatMap(({ registry }) => registry ?? []))]
  const uploads = registries.map((url) => {
    const tarballs = releases.flatMap(({ registry, tarball }) => (registry === url && tarball) || [])
    const sum = (key: keyof TarballSize): number => tarballs.reduce((total, tarball) => total + tarball[key], 0)
    return `  ${tarballs.length > 0 ? `${showTarballSize({ files: sum('files'), size: sum('size') })}, for` : 'For'} the registry ${url}`
  })
  const inGit = releases.some(goesToGit) ? ['  It is kept in git, and nothing goes to npm.'] : []
  const tagged = releases.filter(({ isPrivate, gitTag }) => isPrivate && gitTag)
  const showTagOnly = (lacksManifest: boolean, one: string, many: string): string[] => {
    const names = tagged.flatMap((item) =>
      !!getTerminalOnlyDetails(item).hasNoPackageJson === lacksManifest ? item.name : [],
    )
    const why = names.length > 1 ? `${many}, so they get` : `${one}, so it gets`
    return names.length > 0 ? [`  ${formatShortList(names)} ${why} tags and notes alone.`] : []
  }
  const tagOnly = [
    ...showTagOnly(false, 'is private', 'are private'),
    ...showTagOnly(true, 'has no package.json', 'have no package.json'),
  ]
  return [...uploads, ...inGit, ...tagOnly]
}
