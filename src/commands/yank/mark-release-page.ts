import { warn } from '../../context/context.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import type { Forge, ReleasePage } from '../../forge/forge-interface.ts'
import type { ReleaseOverview } from '../../gather/release-overview.ts'
import { addYankNotice, listYankNotices } from '../../notes/yank-notice-text.ts'
import { getPreviewPointerName } from '../../plan/history/branch-roles-and-preview-channels.ts'
import { getPreviewIdentifier, type VersionTag } from '../../plan/history/parse-version-tags.ts'
import { createProblem } from '../../problems/problem.ts'
import type { InspectedVersion } from '../version-state-for-yank-and-promote.ts'
import type { YankOrPromoteAction } from '../yank-or-promote-action.ts'

interface YankNoticeRequest {
  /** What the release page says is yanked: `name@version`, or the version tag if several packages are yanked. */
  yankedName: string
  message: string
  /** True if the user passed --message, which then replaces the message of an earlier yank on the release page. */
  isUserMessage: boolean
  /** False if other members share the version tag and are not yanked, since the release page still serves them. */
  isWholeTag: boolean
  /** The stable whose release page becomes the latest, if the yanked version's page is the latest now. */
  nextLatest: VersionTag | undefined
}

/** The "yanked" notice is written last, since a later `yank` that sees it skips changing which page is the latest. */
export async function planYankNotice(
  overview: ReleaseOverview,
  inspected: InspectedVersion,
  notice: YankNoticeRequest,
): Promise<YankOrPromoteAction[]> {
  const { context, forge } = overview.services
  if (!forge) return []
  if (!(await forge.token())) {
    const summary = `There is no ${forge.name} token, so the release page of ${inspected.tag.name} will not say that it is yanked.`
    warn(context, createProblem('github_auth_not_setup', summary, `${forge.advice.token}, then run this again.`))
    return []
  }
  const { yankedName, message, isUserMessage, isWholeTag, nextLatest } = notice
  const page = await runWithRetries(context, () => findOwnOrSharedPreviewPage(forge, overview, inspected))
  const hasNotice = listYankNotices(page?.body ?? '').some((line) => line.includes(`\`${yankedName}\``))
  const body = addYankNotice(page?.body ?? '', yankedName, message)
  if (!page || (hasNotice && (!isUserMessage || body === page.body.trimEnd()))) return []

  const { marksLatest } = forge.traits
  const isLatest = isWholeTag && (await runWithRetries(context, () => forge.pages.latest()))?.id === page.id
  const next =
    isLatest && marksLatest && nextLatest
      ? await runWithRetries(context, () => forge.pages.findPublished(nextLatest.name))
      : undefined
  const demotion = marksLatest ? { isLatest: false } : { isPrerelease: true }
  const apply = async (): Promise<void> => {
    if (next) await runWithRetries(context, () => forge.pages.update(next, { isLatest: true }))
    await runWithRetries(context, () => forge.pages.update(page, { body, ...(isLatest && !next && demotion) }))
  }
  const description = `Mark the release page of ${page.tag} as yanked${next ? `, and make ${next.tag} the latest` : ''}`
  // The next preview overwrites the page that previews share, so a notice gone from there must not undo the yank.
  return [{ description, apply, yankMark: page.tag === inspected.tag.name && !page.isDraft ? 'notice' : undefined }]
}

/** Returns the version's own release page, or else the page that previews share if it still shows this version. */
async function findOwnOrSharedPreviewPage(
  { pages }: Forge,
  { stagedDrafts }: ReleaseOverview,
  { pkg, tag }: InspectedVersion,
): Promise<ReleasePage | undefined> {
  const own = (await pages.findPublished(tag.name)) ?? stagedDrafts.get(tag.name)?.page
  const identifier = getPreviewIdentifier(tag.version)
  if (own || !identifier) return own
  const { major, minor } = tag.version
  const lines = [undefined, { major, minor: undefined }, { major, minor }]
  for (const name of new Set([identifier, ...lines.map((line) => getPreviewPointerName({ line }, pkg.settings))])) {
    const shared = await pages.findPublished(pkg.namespace + name)
    if (shared?.title === pkg.namespace + tag.version.version) return shared
  }
  return undefined
}
