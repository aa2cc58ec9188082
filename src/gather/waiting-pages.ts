import type { Forge, Page } from '../forge/forge.ts'
import { type StageRecord, stageRecordIn } from '../notes/stage-record.ts'

/** The draft release page of a staged version. */
export interface WaitingPage {
  page: Page
  record: StageRecord
  /** True if every asset has been uploaded to the draft. */
  isComplete: boolean
}

/** Returns the drafts by tag name. The git host shows drafts only to a token that may write. */
export async function readWaitingPages(forge: Forge | undefined): Promise<Map<string, WaitingPage>> {
  const drafts = forge?.traits.hasDrafts && (await forge.token()) ? await forge.pages.drafts() : []
  return new Map(
    drafts.flatMap((page) => {
      const record = stageRecordIn(page.body)
      return record ? [[page.tag, { page, record, isComplete: page.assetCount >= record.assets }] as const] : []
    }),
  )
}

/** Returns an empty map if the git host fails, for commands that such a failure must not hold up. */
export function readWaitingPagesIfAble(forge: Forge | undefined): Promise<Map<string, WaitingPage>> {
  return readWaitingPages(forge).catch(() => new Map())
}
