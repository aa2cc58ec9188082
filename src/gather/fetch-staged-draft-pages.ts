import type { Forge, ReleasePage } from '../forge/forge-interface.ts'
import { readStagedHashesFromDraftNotes, type StagedHashesAndAssetCount } from '../notes/staged-hashes-in-draft.ts'

/** The draft release page of a staged version. */
export interface StagedVersionDraftPage {
  page: ReleasePage
  record: StagedHashesAndAssetCount
  hasAllAssets: boolean
}

/** Returns the draft release pages by tag name. The git host shows drafts only to a token that may write. */
export async function readStagedDraftPages(forge: Forge | undefined): Promise<Map<string, StagedVersionDraftPage>> {
  const drafts = forge?.traits.hasDrafts && (await forge.token()) ? await forge.pages.drafts() : []
  return new Map(
    drafts.flatMap((page) => {
      const record = readStagedHashesFromDraftNotes(page.body)
      return record ? [[page.tag, { page, record, hasAllAssets: page.assetCount >= record.assets }] as const] : []
    }),
  )
}

/** Returns no draft release pages if the git host fails, for commands that such a failure must not stop. */
export function tryReadStagedDraftPages(forge: Forge | undefined): Promise<Map<string, StagedVersionDraftPage>> {
  return readStagedDraftPages(forge).catch(() => new Map())
}
