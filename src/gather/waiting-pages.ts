import type { Forge, Page } from '../forge/forge.ts'
import { type StageRecord, stageRecordIn } from '../notes/stage-record.ts'

/** The draft of a version that was staged. */
export interface WaitingPage {
  page: Page
  record: StageRecord
  /** Whether all its assets are on. */
  isComplete: boolean
}

/** By tag. Drafts show only to a token that may write. */
export async function readWaitingPages(forge: Forge | undefined): Promise<Map<string, WaitingPage>> {
  const drafts = forge?.traits.hasDrafts && (await forge.token()) ? await forge.pages.drafts() : []
  return new Map(
    drafts.flatMap((page) => {
      const record = stageRecordIn(page.body)
      return record ? [[page.tag, { page, record, isComplete: page.assetCount >= record.assets }] as const] : []
    }),
  )
}

/** For a command that trouble with the forge must not hold up. */
export function readWaitingPagesIfAble(forge: Forge | undefined): Promise<Map<string, WaitingPage>> {
  return readWaitingPages(forge).catch(() => new Map())
}
