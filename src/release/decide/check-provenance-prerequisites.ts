// npm refuses a package whose provenance (signed proof of where it was built) does not fit, so we check before tagging.

import type { CiRepository } from '../../ci/detect-ci-service.ts'
import type { Services } from '../../connect/services.ts'
import { runWithRetries } from '../../context/timeouts-and-retries.ts'
import { canSignProvenance, readProvenanceSetting, willNpmAddProvenanceUnasked } from '../../npm/predict-provenance.ts'
import type { PackageRegistry } from '../../npm/run-npm-and-resolve-registry.ts'
import type { PlanCheckResult } from '../../plan/checks/run-checks.ts'
import { isObject } from '../../primitives/objects.ts'
import { mergeableText } from '../../problems/mergeable-text.ts'
import { createProblem } from '../../problems/problem.ts'
import type { Package } from '../../project/read-project.ts'
import type { Problem } from '../../public/problem.ts'
import { type Job, needsUpload } from '../job.ts'
import type { ReleaseDecision, ReleaseRun } from '../run-and-decision-types.ts'

const REPOSITORY_SHORTHAND_HOSTS: Record<string, string> = {
  '': 'github.com',
  github: 'github.com',
  gitlab: 'gitlab.com',
}

export async function checkProvenancePrerequisites({ run, jobs }: ReleaseDecision): Promise<PlanCheckResult[]> {
  if (!run || run.mode === 'pack' || run.facts.goesToGit) return []
  const { npm } = run.services
  const uploading = jobs.filter(
    (job) => needsUpload(job) && (readProvenanceSetting(npm, job.release.pkg) ?? npm.hasOidc),
  )
  const found: Problem[] = []
  for (const job of uploading) {
    const { repository } = job.packed?.tarball?.manifest ?? job.release.pkg.json
    // Packing adds a missing "repository" field, if CI says that the repository is public.
    const willBeStamped = run.mode !== 'deliver' && !repository && run.services.ci.repository?.isPublic
    const impossible = describeImpossibleProvenance(run, job)
    found.push(...(impossible ?? (willBeStamped ? [] : await checkRepositoryFieldForProvenance(run, job, repository))))
  }
  const passText = 'Nothing stands in the way of provenance'
  return uploading.length > 0 ? [{ code: found[0]?.code ?? 'invalid_config', passText, found }] : []
}

export async function willHaveProvenance(
  { context, npm }: Services,
  registry: PackageRegistry,
  pkg: Package,
): Promise<boolean> {
  return (
    readProvenanceSetting(npm, pkg) ?? runWithRetries(context, () => willNpmAddProvenanceUnasked(npm, registry, pkg))
  )
}

/** Says why the provenance that a setting asks for cannot be made. Returns undefined if it can, or if no setting asks. */
function describeImpossibleProvenance(
  { services: { npm, ci }, options }: ReleaseRun,
  { release: { pkg }, metadata }: Job,
): Problem[] | undefined {
  if (!readProvenanceSetting(npm, pkg)) return undefined
  const access = options.access ?? pkg.publishConfig.access ?? npm.setting('access')
  const refuse = (why: string, fix: string): Problem[] => {
    const summary = mergeableText`${pkg.name} is set to be published with provenance, ${why}.`
    const advice = `${fix}, or remove "provenance" from publishConfig or .npmrc.`
    return [createProblem('invalid_config', summary, advice, { name: pkg.name })]
  }
  if (!canSignProvenance(npm))
    return refuse('which npm cannot make here', 'Release from GitHub Actions with "id-token: write" or from GitLab CI')
  if (ci.repository?.isPublic === false) return refuse('which needs a public repository', 'Make the repository public')
  if (access === 'restricted' || (access !== 'public' && metadata?.versions.size === 0))
    return refuse('which a new or private package cannot have', 'Pass --access public')
  return undefined
}

async function checkRepositoryFieldForProvenance(
  { services }: ReleaseRun,
  { release: { pkg }, registry }: Job,
  written: unknown,
): Promise<Problem[]> {
  const { ci } = services
  const address = isObject(written) ? written.url : written
  if (!ci.repository || !registry || (typeof address === 'string' && isAddressOfRepository(address, ci.repository)))
    return []
  // Learning whether there will be provenance costs requests, so we ask only once the repository is known to differ.
  if (!(await willHaveProvenance(services, registry, pkg))) return []
  const says = address ? `gives the repository as ${address}` : 'has no "repository"'
  const summary = mergeableText`${pkg.file} ${says}, and the registry refuses provenance unless that is ${ci.repository.url}.`
  const fix = `Letter case counts. Write:  "repository": { "type": "git", "url": "git+${ci.repository.url}.git" }`
  return [createProblem('invalid_package_json', summary, fix, { file: pkg.file, key: 'repository' })]
}

/** Accepts each spelling that npm normalises: a URL, `git@host:path`, `github:path` and a plain `owner/repo`. */
function isAddressOfRepository(address: string, { url, path }: CiRepository): boolean {
  const trimmed = address
    .trim()
    .replace(/#.*/, '')
    .replace(/(\.git)?\/*$/, '')
  const [, host = '', found = ''] =
    trimmed.match(/^[\w+]+:\/\/(?:[^/]*@)?([^/:]+)(?::\d+)?[/:](.+)/) ??
    trimmed.match(/^(?:(?:[^/@]+@)?([^/:]+):)?(.+)/) ??
    []
  const realHost = new URL(url).hostname
  // A self-hosted server can have several host names, so we compare the host only for github.com and gitlab.com.
  const isOnHost =
    !Object.values(REPOSITORY_SHORTHAND_HOSTS).includes(realHost) ||
    (REPOSITORY_SHORTHAND_HOSTS[host] ?? host.replace(/^www\./, '')) === realHost
  return isOnHost && found.replace(/\/tree\/.*/, '') === path
}
