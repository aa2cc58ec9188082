// This file lists what a tarball is refused for, or warned of. To add a rule, add a row to `TARBALL_RULES`.

import { type Context, warn } from '../context/context.ts'
import { formatShortList } from '../primitives/text.ts'
import { type MergeableText, mergeableText } from '../problems/mergeable-text.ts'
import { createProblem } from '../problems/problem.ts'
import { isCiFileOrLockfile } from '../project/ci-files-and-lockfiles.ts'
import { PLACEHOLDER_VERSION } from '../public/placeholder-and-own-version.ts'
import type { Problem } from '../public/problem.ts'
import { findMissingEntryPoints } from './declared-entry-points.ts'
import { isLikelySecretFile } from './detect-secret-files.ts'
import type { PackedFolderInspector, TrackedOrBuilt } from './inspect-packed-folder.ts'
import { checkLossesSinceLastStable, type LastStableToCompare } from './lost-since-stable/policy.ts'
import { splitPublishConfigByApplicability } from './publish-config-overrides.ts'
import { readTarball, type Tarball, type TarballFile } from './read.ts'
import {
  findMissingBundledDependencies,
  findPathDependenciesOutsideTarball,
  findRangesNpmCannotInstall,
  findWorkspaceOrPlaceholderRanges,
} from './uninstallable-dependencies.ts'

export interface TarballToCheck {
  tarball: Tarball
  /** The tarball's package.json must have this name and version. */
  name: string
  version: string
  /** This is the folder that was packed. It is undefined in `dripip deliver`, whose tarball was packed elsewhere. */
  folder: PackedFolderInspector | undefined
  /** `lastStable` is undefined if the package has no stable on the registry. */
  lastStable: LastStableToCompare | undefined
}

interface TarballRule {
  verdict: 'refuse' | 'warn'
  /** The result lists the files or names that break the rule. */
  find: (toCheck: TarballToCheck) => string[] | Promise<string[]>
  /** The text completes the sentence "The tarball of widget …". */
  says: (found: string) => MergeableText
  fix: string
}

const EXCLUDE_FILE_ADVICE = 'Leave it out with "files" in package.json, or with .npmignore.'
const USE_BUILD_SETTING_ADVICE = 'Let dripip build while the version is stamped: set "dripip": { "build": "build" }.'
const SOURCE_MAP_FILE = /\.map$/
/** A changelog may quote the placeholder version, for example from the commit that set dripip up. */
const CHANGELOG_PATH_PATTERN = /(^|\/)(change(s|log)|history)[^/]*\.md$/i
const CODE_FILE = /\.([cm]?[jt]sx?|map|json|vue|svelte|wasm|node|css|html)$/
const LFS_POINTER =
  /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n(ext-.*\n)*oid sha256:[0-9a-f]{64}\r?\nsize \d+\s*$/

const TARBALL_RULES: readonly TarballRule[] = [
  {
    verdict: 'refuse',
    find: ({ tarball: { manifest }, name, version }) =>
      manifest.name === name && manifest.version === version
        ? []
        : [`${manifest.name}@${manifest.version}, and should be ${name}@${version}`],
    says: (found) => mergeableText`is ${found}`,
    fix: 'Stop the script or setting that rewrites package.json.',
  },
  {
    verdict: 'refuse',
    find: ({ tarball: { manifest } }) => (manifest.private ? ['package.json'] : []),
    says: (file) => mergeableText`says "private" in its ${file}, so npm would not publish it`,
    fix: 'Stop the script that writes that.',
  },
  {
    verdict: 'refuse',
    find: ({ tarball }) =>
      tarball.files.flatMap(({ path, found }) =>
        found.filter((name) => name !== PLACEHOLDER_VERSION).map((source) => `${source} in ${path}`),
      ),
    says: (found) => mergeableText`holds ${found}`,
    fix: `Take the credential out of that file, or the file out of the package, with "files" in package.json.`,
  },
  {
    verdict: 'refuse',
    find: (toCheck) =>
      filterPathsByTrackedOrBuilt(
        toCheck,
        ['earlier build', 'this build'],
        listFilesOutsideNodeModules(toCheck).filter(isLikelySecretFile),
      ),
    says: (files) => mergeableText`holds what looks like a secret, and git does not track it: ${files}`,
    fix: `${EXCLUDE_FILE_ADVICE} If it is meant to be public, commit it.`,
  },
  {
    verdict: 'refuse',
    find: findFilesBuiltBeforeStamping,
    says: (files) => mergeableText`says ${PLACEHOLDER_VERSION} in ${files}, built before the version was stamped`,
    fix: `${USE_BUILD_SETTING_ADVICE} Or delete what is stale.`,
  },
  {
    verdict: 'warn',
    async find(toCheck) {
      const refused = await findFilesBuiltBeforeStamping(toCheck)
      const code = findFilesWithPlaceholderVersion(toCheck).filter(
        ({ path, head }) => CODE_FILE.test(path) || head.startsWith('#!'),
      )
      return code.map(({ path }) => path).filter((path) => !refused.includes(path))
    },
    says: (files) => mergeableText`says ${PLACEHOLDER_VERSION} in ${files}`,
    fix: 'If the version belongs there, list its source file in the "stamp" setting, and build with "build".',
  },
  {
    verdict: 'refuse',
    find: ({ tarball }) => formatMissingEntryPoints(tarball, { isOptional: false }),
    says: (files) => mergeableText`lacks ${files}`,
    fix: `${USE_BUILD_SETTING_ADVICE} If it is built, check "files" and .npmignore.`,
  },
  {
    verdict: 'warn',
    find: ({ tarball }) => formatMissingEntryPoints(tarball, { isOptional: true }),
    says: (files) => mergeableText`lacks ${files}, which most users will never ask for`,
    fix: 'If some need it, fix that path or add the file to "files".',
  },
  {
    verdict: 'warn',
    find: ({ tarball }) => splitPublishConfigByApplicability(tarball).unshipped.map((key) => `publishConfig.${key}`),
    says: (keys) => mergeableText`lacks a file of ${keys}, so that is not applied`,
    fix: 'Build that file and list it in "files", or remove the override.',
  },
  {
    verdict: 'warn',
    find: ({ tarball, folder }) => folder?.listDroppedFiles(tarball) ?? [],
    says: (paths) => mergeableText`lacks ${paths}, which "files" names`,
    fix: 'Packing leaves out symbolic links, and some names such as .npmrc. Let the build copy it there, or rename it.',
  },
  {
    verdict: 'refuse',
    find: ({ tarball }) => findWorkspaceOrPlaceholderRanges(tarball),
    says: (ranges) => mergeableText`depends on ${ranges}, which nobody can install`,
    fix: 'Make that a member of the workspace, or give a published range.',
  },
  {
    verdict: 'refuse',
    find: ({ tarball }) => findRangesNpmCannotInstall(tarball),
    says: (ranges) => mergeableText`depends on ${ranges}, which npm cannot install`,
    fix: 'Give a published range, or bundle it. To patch it for this repository alone, use "resolutions".',
  },
  {
    verdict: 'refuse',
    find: ({ tarball }) => findPathDependenciesOutsideTarball(tarball),
    says: (ranges) => mergeableText`depends on a path that it does not hold: ${ranges}`,
    fix: 'Give a published range, or make that a member of the workspace.',
  },
  {
    verdict: 'refuse',
    find: ({ tarball }) => findMissingBundledDependencies(tarball),
    says: (names) => mergeableText`lacks ${names}, which "bundleDependencies" promises`,
    fix: "Install it in this package's own node_modules, not hoisted to the root, or take it off that list.",
  },
  {
    verdict: 'refuse',
    find: (toCheck) =>
      listFilesOutsideNodeModules(toCheck).flatMap(({ path, head }) => (LFS_POINTER.test(head) ? path : [])),
    says: (files) => mergeableText`has a Git LFS pointer in place of ${files}`,
    fix: 'Check out with "lfs: true", or fetch the files:  git lfs pull',
  },
  {
    verdict: 'warn',
    find: ({ folder }) => folder?.listEmptySubmodules() ?? [],
    says: (paths) => mergeableText`may lack the submodule ${paths}, which is not checked out`,
    fix: 'Check out with "submodules: recursive", or fetch it:  git submodule update --init --recursive',
  },
]

/** Bundled dependencies are skipped, since they are as their authors published them, test keys and all. */
function listFilesOutsideNodeModules({ tarball }: TarballToCheck): TarballFile[] {
  return tarball.files.filter(({ path }) => !path.startsWith('node_modules/'))
}

function findFilesWithPlaceholderVersion(toCheck: TarballToCheck): TarballFile[] {
  // No build writes a lockfile or a CI file, and those may name a development build of dripip itself.
  const mayBeBuilt = (path: string): boolean => path !== 'package.json' && !isCiFileOrLockfile(path)
  return listFilesOutsideNodeModules(toCheck).filter(
    ({ path, found }) => found.includes(PLACEHOLDER_VERSION) && mayBeBuilt(path),
  )
}

async function filterPathsByTrackedOrBuilt(
  { folder }: TarballToCheck,
  origins: TrackedOrBuilt[],
  files: TarballFile[],
): Promise<string[]> {
  const found = await Promise.all(files.map((file) => folder?.findOrigin(file)))
  return files.filter((_, index) => origins.some((origin) => origin === found[index])).map(({ path }) => path)
}

function findFilesBuiltBeforeStamping(toCheck: TarballToCheck): Promise<string[]> {
  const files = findFilesWithPlaceholderVersion(toCheck).filter(
    ({ path }) => !SOURCE_MAP_FILE.test(path) && !CHANGELOG_PATH_PATTERN.test(path),
  )
  return filterPathsByTrackedOrBuilt(toCheck, ['earlier build'], files)
}

function formatMissingEntryPoints(tarball: Tarball, { isOptional }: { isOptional: boolean }): string[] {
  const missing = findMissingEntryPoints(tarball).filter((target) => target.isOptional === isOptional)
  return missing.map(({ field, path }) => `${path} ("${field}")`)
}

/**
 * This function returns the reasons to refuse the tarball, and reports lesser problems as warnings. The callback
 * `normalize` may rewrite the file before it is checked, and returns true if it did.
 */
export async function checkTarball(
  context: Context,
  file: string,
  expected: Omit<TarballToCheck, 'tarball'>,
  normalize?: (tarball: Tarball) => Promise<boolean>,
): Promise<{ tarball: Tarball; refusals: Problem[] }> {
  const { name, lastStable } = expected
  const searchTerms = [...context.secrets.credentials, [Buffer.from(PLACEHOLDER_VERSION), PLACEHOLDER_VERSION] as const]
  const packed = await readTarball(file, name, { searchTerms })
  const tarball = (await normalize?.(packed)) ? await readTarball(file, name, { searchTerms }) : packed
  const refusals: Problem[] = []
  for (const { verdict, find, says, fix } of TARBALL_RULES) {
    const found = [...new Set(await find({ ...expected, tarball }))]
    if (found.length === 0) continue
    const summary = mergeableText`The tarball of ${name} ${says(formatShortList(found))}.`
    if (verdict === 'refuse') refusals.push(createProblem('invalid_tarball', summary, fix, { name, found }))
    else warn(context, createProblem('suspect_tarball', summary, fix, { name, found }))
  }
  if (lastStable) refusals.push(...(await checkLossesSinceLastStable(context, name, tarball, lastStable)))
  return { tarball, refusals }
}
