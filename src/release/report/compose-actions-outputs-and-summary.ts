import { appendToActionsJobSummary, writeActionsStepOutputs } from '../../ci/append-to-actions-output-files.ts'
import type { Context } from '../../context/context.ts'
import { escapeAndAutolinkLine } from '../../notes/escape-markdown-and-autolink.ts'
import { getDocumentWarnings } from '../../problems/create-result-documents.ts'
import { convertErrorToProblems } from '../../problems/problem.ts'
import type { Problem } from '../../public/problem.ts'
import type { Exception, ReleaseDocument, ReleaseItem } from '../../public/release-documents.ts'

/** Writes a GitHub Actions job's outputs and summary. The release is over by now, so a failure here only warns. */
export function writeActionsOutputsAndSummary(env: Context['env'], document: ReleaseDocument | Exception): void {
  try {
    writeActionsStepOutputs(env, buildActionsStepOutputs(document))
    appendToActionsJobSummary(env, renderActionsJobSummary(document))
  } catch (error) {
    getDocumentWarnings(document).push(...convertErrorToProblems(error))
  }
}

function listDocumentReleases(document: ReleaseDocument | Exception): ReleaseItem[] {
  return document.kind === 'ok' ? document.data.releases : []
}

function buildActionsStepOutputs(document: ReleaseDocument | Exception): Record<string, string> {
  const releases = listDocumentReleases(document)
  const main = document.type === 'did_publish' || document.type === 'did_stage' ? document.data.release : releases[0]
  return {
    released: String(document.type === 'did_publish'),
    version: main?.version ?? '',
    'dist-tag': main?.distTag ?? '',
    // Notes are left out, since an output often becomes an environment variable, whose size is limited.
    releases: JSON.stringify(releases.map((release) => ({ ...release, notes: undefined }))),
    staged: String(document.type === 'did_stage'),
  }
}

function renderActionsJobSummary(document: ReleaseDocument | Exception): string[] {
  const list = (problems: readonly Problem[]): string[] =>
    problems.map(({ summary, code }) => `* ${escapeAndAutolinkLine(summary)} (\`${code}\`)`)
  const renderReleases = (verb: string): string[] =>
    listDocumentReleases(document).flatMap(({ name, version, distTag, tarballUrl, notes }) => [
      `### ${verb} \`${name}@${version}\` ${tarballUrl ? `[in git](${tarballUrl})` : `on \`${distTag}\``}`,
      notes,
    ])
  if (document.kind === 'exception') return ['### The release failed', ...list(document.data.context.failures)]
  if (document.type === 'did_not_publish') return ['### Nothing was released', ...list(document.data.reasons)]
  const howToApprove = "Approve on the registry's website, or with `dripip approve`."
  if (document.type === 'did_stage') return ['### Waiting for approval', howToApprove, ...renderReleases('Staged')]
  if (document.type !== 'dry_run') return renderReleases(document.type === 'did_pack' ? 'Packed' : 'Released')
  const { errors, stops } = document.data.report
  return [...renderReleases('Would release'), ...list([...errors, ...stops])]
}
