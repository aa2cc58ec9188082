import { warn } from '../../context/context.ts'
import { retrying } from '../../context/retry.ts'
import type { Forge, Page } from '../../forge/forge.ts'
import type { Standing } from '../../gather/standing.ts'
import { withYankNotice, yankNoticesIn } from '../../notes/yank-notice.ts'
import { previewPointer } from '../../plan/history/branch-roles.ts'
import { identifierOf, type VersionTag } from '../../plan/history/version-tags.ts'
import { problem } from '../../problems/problem.ts'
import type { Action } from '../planned-write.ts'
import type { Subject } from './subject.ts'

interface Notice {
  /** The version, or one member's. */
  what: string
  message: string
  /** Whether a person gave the message, so that it replaces an earlier one. */
  isGiven: boolean
  /** False for one member of a product, whose page the others still stand behind. */
  isWholeTag: boolean
  /** The stable whose page becomes the latest, if the yanked one's was. */
  nextLatest: VersionTag | undefined
}

/** The next latest is marked first, since the notice is what tells a later run that this is done. */
export async function pageEdits(standing: Standing, subject: Subject, notice: Notice): Promise<Action[]> {
  const { context, forge } = standing.services
  if (!forge) return []
  if (!(await forge.token())) {
    const summary = `There is no ${forge.name} token, so the release page of ${subject.tag.name} will not say that it is yanked.`
    warn(context, problem('github_auth_not_setup', summary, `${forge.advice.token}, then run this again.`))
    return []
  }
  const { what, message, isGiven, isWholeTag, nextLatest } = notice
  const page = await retrying(context, () => pageOf(forge, standing, subject))
  const hasNotice = yankNoticesIn(page?.body ?? '').some((line) => line.includes(`\`${what}\``))
  const body = withYankNotice(page?.body ?? '', what, message)
  if (!page || (hasNotice && (!isGiven || body === page.body.trimEnd()))) return []

  const { marksLatest } = forge.traits
  const isLatest = isWholeTag && (await retrying(context, () => forge.pages.latest()))?.id === page.id
  const next =
    isLatest && marksLatest && nextLatest
      ? await retrying(context, () => forge.pages.published(nextLatest.name))
      : undefined
  const demotion = marksLatest ? { isLatest: false } : { isPrerelease: true }
  const apply = async (): Promise<void> => {
    if (next) await retrying(context, () => forge.pages.update(next, { isLatest: true }))
    await retrying(context, () => forge.pages.update(page, { body, ...(isLatest && !next && demotion) }))
  }
  const description = `Mark the release page of ${page.tag} as yanked${next ? `, and make ${next.tag} the latest` : ''}`
  // The page that previews share is written anew by the next one.
  return [{ description, apply, mark: page.tag === subject.tag.name && !page.isDraft ? 'notice' : undefined }]
}

/** Its own, or the shared one while that is about it. */
async function pageOf({ pages }: Forge, { waitingPages }: Standing, { pkg, tag }: Subject): Promise<Page | undefined> {
  const own = (await pages.published(tag.name)) ?? waitingPages.get(tag.name)?.page
  const identifier = identifierOf(tag.version)
  if (own || !identifier) return own
  const { major, minor } = tag.version
  const lines = [undefined, { major, minor: undefined }, { major, minor }]
  for (const name of new Set([identifier, ...lines.map((line) => previewPointer({ line }, pkg.settings))])) {
    const shared = await pages.published(pkg.namespace + name)
    if (shared?.title === pkg.namespace + tag.version.version) return shared
  }
  return undefined
}
