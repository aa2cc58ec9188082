import type { Forge, ReleasePage } from '../forge/forge.ts'
import { readStagedDraftMetadata, type StagedDraftMetadata } from '../notes/staged-draft-metadata.ts'

/** The draft release page of a staged version. */
export interface StagedDraft {
  page: ReleasePage
  record: StagedDraftMetadata
  hasAllAssets: boolean
}

/** Returns the draft release pages by tag name. The git host shows drafts only to a token that may write. */
export async function readStagedDrafts(forge: Forge | undefined): Promise<Map<string, StagedDraft>> {
  const drafts = forge?.traits.hasDrafts && (await forge.token()) ? await forge.pages.drafts() : []
  return new Map(
    drafts.flatMap((page) => {
      const record = readStagedDraftMetadata(page.body)
      return record ? [[page.tag, { page, record, hasAllAssets: page.assetCount >= record.assets }] as const] : []
    }),
  )
}

/** Returns no draft release pages if the git host fails, for commands that such a failure must not stop. */
export function tryReadStagedDrafts(forge: Forge | undefined): Promise<Map<string, StagedDraft>> {
  return readStagedDrafts(forge).catch(() => new Map())
}
