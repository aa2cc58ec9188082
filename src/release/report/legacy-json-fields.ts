import SemVer from 'semver/classes/semver.js'
import type { Change } from '../../plan/commits/bump-and-section-by-type.ts'
import type { PlanningFacts } from '../../plan/facts.ts'
import { filterPreviewsByChannel } from '../../plan/history/branch-roles-and-preview-channels.ts'
import { getPreviewBuildNumber, getPreviewIdentifier } from '../../plan/history/parse-version-tags.ts'
import type { Problem } from '../../public/problem.ts'
import type {
  CommitMessage,
  LegacyFields,
  ParsedCommit,
  ReleaseItem,
  VersionParts,
} from '../../public/release-documents.ts'

const LEGACY_COMMIT_TYPES = new Map<string, ParsedCommit['typeKind']>([
  ['feat', 'feat'],
  ['feature', 'feat'],
  ['fix', 'fix'],
  ['chore', 'chore'],
])

/** Builds the JSON fields of dripip 0.10, which knew only one package. In a monorepo they describe just one release. */
export function buildLegacyDryRunJsonFields(
  facts: PlanningFacts | undefined,
  item: ReleaseItem | undefined,
  stop: Problem | undefined,
): LegacyFields {
  const nothing = stop?.code === 'series_only_has_meaningless_commits' ? 'no_meaningful_change' : 'empty_series'
  const name = item?.name ?? facts?.chosen?.name
  const pkgHistory = facts?.history.pkgHistories.find(({ pkg }) => name === undefined || pkg.name === name)
  if (!facts || !pkgHistory) return { release: nothing, changelog: '', commits: [] }

  const { target, history } = facts
  const [lastPreview] =
    target.kind === 'preview' ? filterPreviewsByChannel(pkgHistory.previews, target, pkgHistory.pkg.settings) : []
  const isReleased = !item && nothing === 'empty_series'
  const changes = isReleased
    ? []
    : pkgHistory.unreleasedCommits.filter(({ sha }) => history.graph.isAfter(lastPreview?.commit, sha)).reverse()
  return {
    release: item ? { bumpType: item.bumpType, version: toVersionParts(item) } : nothing,
    changelog: item?.notes ?? '',
    commits:
      target.kind === 'stable'
        ? changes.map((change) => ({ sha: change.sha, message: toLegacyCommitMessage(change) }))
        : changes.map(toLegacyCommitMessage),
    ...(item && target.kind === 'pr' && { publishPlan: { release: { version: item.version, distTag: item.distTag } } }),
  }
}

function toVersionParts({ version, gitTag }: ReleaseItem): VersionParts {
  const parsed = new SemVer(version)
  const { major, minor, patch } = parsed
  const identifier = getPreviewIdentifier(parsed)
  const preRelease = identifier && { preRelease: { identifier, buildNum: getPreviewBuildNumber(parsed) } }
  return { version, major, minor, patch, vprefix: gitTag?.endsWith(`v${version}`) ?? false, ...preRelease }
}

function toLegacyCommitMessage({ message, header, body }: Change): CommitMessage {
  const parsed = header && {
    type: header.type,
    typeKind: LEGACY_COMMIT_TYPES.get(header.type) ?? 'other',
    scope: header.scope ?? null,
    description: header.description,
    body: body.text || null,
    footers: body.footers,
    breakingChange:
      body.breakingChange || (header.isBreaking || body.breakingChange === '' ? header.description : null),
    completesInitialDevelopment: body.completesInitialDevelopment,
  }
  return { raw: message.trimEnd(), parsed: parsed ?? null }
}
