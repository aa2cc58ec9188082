import type { Page, PageFields } from '../../../forge/forge.ts'
import { withoutYankNotices } from '../../../notes/yank-notice.ts'
import type { Job } from '../../job.ts'
import type { ReleasePages } from './pages.ts'

/** What a promoted stable's page still lacks. Nothing when it is right. */
export async function findPromotionEdit(
  pages: ReleasePages,
  { release, pointerTargets }: Pick<Job, 'release' | 'pointerTargets'>,
  page: Page,
): Promise<PageFields | undefined> {
  const { forge } = pages
  const body = withoutYankNotices(page.body)
  const mustBeLatest = pages.isLatest(release, pointerTargets) && (await forge.pages.latest())?.id !== page.id
  if (mustBeLatest || (page.isPrerelease && !pages.isKeptFromLatest(pointerTargets)))
    return { body, isPrerelease: false, isLatest: mustBeLatest }
  return body === page.body ? undefined : { body }
}
