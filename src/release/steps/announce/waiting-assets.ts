// A stable's assets wait for its release page in a draft, or on GitLab, which has no drafts, in the package registry.

import { retrying } from '../../../context/retry.ts'
import type { Forge, Page } from '../../../forge/forge.ts'
import { type Release, tagOf } from '../../../plan/versions/releases.ts'
import type { Run } from '../../run.ts'

export async function shelvedAssets(forge: Forge | undefined, release: Release): Promise<string[] | undefined> {
  return release.pageHasAssets ? forge?.pages.shelf?.names(tagOf(release), release.commit) : undefined
}

/** Tells whether an earlier run has uploaded all of a stable's assets. `recorded` is how many its record says there are. */
export async function areAssetsWaiting(
  { forge, waitingPages, services }: Run,
  release: Release,
  recorded = 0,
): Promise<boolean> {
  if (waitingPages.get(tagOf(release))?.isComplete) return true
  if (recorded > 0 && forge?.traits.hasDrafts) {
    const look = async (): Promise<Page | undefined> =>
      (await forge.pages.published(tagOf(release))) ??
      (await forge.pages.drafts()).find(({ tag }) => tag === release.gitTag)
    const page = await retrying(services.context, look).catch(() => undefined)
    return (page?.assetCount ?? 0) >= recorded
  }
  return !!(await retrying(services.context, () => shelvedAssets(forge, release)).catch(() => undefined))
}
