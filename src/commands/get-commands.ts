import { type Checkout, isMonorepo, openCheckout } from '../connect/open-checkout.ts'
import { type Context, runInNewContext, warn } from '../context/context.ts'
import { openCheckoutWithFullHistory, readLocalFacts } from '../gather/local-facts.ts'
import { listBuildsInGit } from '../git/tarball-commits.ts'
import { describeNothingToRelease } from '../plan/checks/nothing-to-release.ts'
import { groupTagsByPackage, listStableAndPreviewTags, type VersionTag } from '../plan/history/parse-version-tags.ts'
import { listRegistryAndGitVersions } from '../plan/state/version-state.ts'
import { choosePreviewVersions } from '../plan/versions/next-preview.ts'
import { proposeStables } from '../plan/versions/next-stable.ts'
import { parsePrVersions } from '../plan/versions/pr-version-format.ts'
import { shortenSha } from '../primitives/text.ts'
import { createOkDocument, getDocumentWarnings } from '../problems/create-result-documents.ts'
import { createProblem } from '../problems/problem.ts'
import { listSelectedPackages } from '../project/read-project.ts'
import type { NextVersionOptions, ValueOptions } from '../public/library-option-types.ts'
import type { Problem } from '../public/problem.ts'
import type { Value, ValueDocument } from '../public/query-documents.ts'
import { listNextVersionWarnings } from './next-version-warnings.ts'

async function runGetCommand<Type extends string, T>(
  type: Type,
  options: ValueOptions,
  find: (context: Context) => Promise<Value<T>>,
): Promise<ValueDocument<Type, T>> {
  const document = await runInNewContext(options, async (context) =>
    createOkDocument(context, type, await find(context)),
  )
  if (document.kind === 'ok' || !options.optional) return document
  const [reason = null] = document.data.context.failures
  return { kind: 'ok', type, data: { value: null, reason, warnings: getDocumentWarnings(document) } }
}

type NameAndVersion = [name: string, version: string | undefined]

function formatVersionsForGetCommand(
  checkout: Checkout,
  versions: NameAndVersion[],
  reason: () => Problem,
): Value<string> {
  const packages = versions.flatMap(([name, value]) => (value ? [{ name, value }] : []))
  const omitsNames = !isMonorepo(checkout) || checkout.project.chosen
  const value = packages.map(({ name, value }) => (omitsNames ? value : `${name}@${value}`)).join('\n') || null
  return { value, reason: value ? null : reason(), ...(isMonorepo(checkout) && { packages }) }
}

export function getNextVersion(options: NextVersionOptions): Promise<ValueDocument<'get_next_version'>> {
  return runGetCommand('get_next_version', options, async (context) => {
    const local = await readLocalFacts(context, options)
    const { checkout, facts, pkgHistories } = local
    const previews = options.preview ? choosePreviewVersions(facts).choices : undefined
    const proposals = proposeStables(facts.history, { line: facts.target.line })
    const stables = previews ? undefined : proposals
    warn(context, ...(await listNextVersionWarnings(local, proposals)))
    const next = (name: string): string | undefined => {
      const preview = previews?.get(name)
      return preview?.origin === 'new' ? preview.version : stables?.get(name)?.version?.version
    }
    const reason = (): Problem =>
      describeNothingToRelease(
        { ...facts, target: { ...facts.target, kind: previews ? 'preview' : 'stable' } },
        pkgHistories,
      )
    const versions = pkgHistories.map(({ pkg }): NameAndVersion => [pkg.name, next(pkg.name)])
    return formatVersionsForGetCommand(checkout, versions, reason)
  })
}

export function getCurrentCommitVersion(options: ValueOptions): Promise<ValueDocument<'get_current_commit_version'>> {
  return runGetCommand('get_current_commit_version', options, async (context) => {
    const checkout = await openCheckoutWithFullHistory(context, options)
    const { project, repository, ci, localTags } = checkout
    const packages = listSelectedPackages(project)
    const tagsOf = groupTagsByPackage(localTags, packages)
    const isOnHead = ({ commit }: VersionTag): boolean => commit === repository.head
    let versions = packages.map(
      (pkg): NameAndVersion => [pkg.name, listStableAndPreviewTags(tagsOf(pkg)).find(isOnHead)?.version.version],
    )
    if (!versions.some(([, version]) => version)) {
      // A pull request's build has no version tag, so we look for it on the registry or among the builds stored in git.
      const { connectServices } = await import('../connect/services.ts')
      const head = ci.pullRequest?.head ?? repository.head
      const { registries, remote } = await connectServices(checkout)
      const refs = project.root.ownSettings.publishTo?.pr === 'git' ? await remote?.list() : undefined
      const known = {
        metadataByName: await registries.readAllMetadata(refs ? [] : packages),
        builds: listBuildsInGit(refs?.records ?? new Map()),
      }
      versions = packages.map(({ name }) => {
        const builds = parsePrVersions(listRegistryAndGitVersions(known, name), ci.pullRequest?.number)
        return [name, builds.find(({ sha }) => head.startsWith(sha))?.version]
      })
    }
    const fix = 'If it was released elsewhere, fetch its tag:  git fetch --tags --force'
    return formatVersionsForGetCommand(checkout, versions, () =>
      createProblem('no_value', `Commit ${shortenSha(repository.head)} has no release.`, fix),
    )
  })
}

export function getCurrentPrNum(options: ValueOptions): Promise<ValueDocument<'get_current_pr_num', number>> {
  return runGetCommand('get_current_pr_num', options, async (context) => {
    const [{ connectServices }, { findCurrentPullRequest }] = await Promise.all([
      import('../connect/services.ts'),
      import('../gather/find-current-pull-request.ts'),
    ])
    const pullRequest = await findCurrentPullRequest(
      await connectServices(await openCheckout(context, options.package, 'read')),
    )
    return pullRequest
      ? { value: pullRequest.number, reason: null }
      : { value: null, reason: createProblem('no_value', 'There is no open pull request here.') }
  })
}
