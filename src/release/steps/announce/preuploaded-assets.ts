// A stable's assets can be uploaded before its release page is published: to a draft, or to GitLab's package registry.

import { runWithRetries } from '../../../context/timeouts-and-retries.ts'
import type { Forge, ReleasePage } from '../../../forge/forge-interface.ts'
import { type Release, requireGitTag } from '../../../plan/versions/plan-releases.ts'
import type { ReleaseRun } from '../../run-and-decision-types.ts'

export async function listPreuploadedAssets(forge: Forge | undefined, release: Release): Promise<string[] | undefined> {
  return release.pageHasAssets
    ? forge?.pages.pendingAssets?.listNames(requireGitTag(release), release.commit)
    : undefined
}

/** Tells whether an earlier run has uploaded all of a stable's assets. `recorded` is the number that it meant to upload. */
export async function areAssetsPreuploaded(
  { forge, stagedDrafts, services }: ReleaseRun,
  release: Release,
  recorded = 0,
): Promise<boolean> {
  if (stagedDrafts.get(requireGitTag(release))?.hasAllAssets) return true
  if (recorded > 0 && forge?.traits.hasDrafts) {
    const findPage = async (): Promise<ReleasePage | undefined> =>
      (await forge.pages.findPublished(requireGitTag(release))) ??
      (await forge.pages.drafts()).find(({ tag }) => tag === release.gitTag)
    const page = await runWithRetries(services.context, findPage).catch(() => undefined)
    return (page?.assetCount ?? 0) >= recorded
  }
  return !!(await runWithRetries(services.context, () => listPreuploadedAssets(forge, release)).catch(() => undefined))
}
