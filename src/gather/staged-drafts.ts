import type { Forge, Page } from '../forge/forge.ts'
import { type StageRecord, stageRecordIn } from '../notes/stage-record.ts'
import type { Package } from '../project/project.ts'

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

/**
 * Whether a stable's pointer tags wait for its page. Whoever follows one, as an Action's user does, must find the
 * assets there. And where there are no drafts, those tags are what tells a later run that an approved version
 * lacks its page.
 */
export function isPageFirst(forge: Forge | undefined, { settings }: Package): boolean {
  return !!settings.assets?.length || forge?.traits.hasDrafts === false
}
