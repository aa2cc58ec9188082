import satisfies from 'semver/functions/satisfies.js'
import { retrying } from '../../context/retry.ts'
import type { Standing } from '../../gather/standing.ts'
import { readManifests } from '../../npm/metadata.ts'
import { downloadStaged } from '../../npm/staging.ts'
import { runtimeSiblings } from '../../plan/history/dependency-order.ts'
import { tagWith, versionTagsIn } from '../../plan/history/version-tags.ts'
import { isCurrent, specOf, stateOf } from '../../plan/state/state.ts'
import type { JsonObject } from '../../primitives/objects.ts'
import { mapLimited } from '../../primitives/tasks.ts'
import type { Package } from '../../project/project.ts'
import { withScratchFolder } from '../../system/files.ts'
import { stringsOf } from '../../system/json.ts'
import { readTarball } from '../../tarball/read.ts'
import { readSubject, type Subject } from './subject.ts'

const FIELDS = ['dependencies', 'optionalDependencies', 'peerDependencies']

function dependentsOf({ services }: Standing, { pkg }: Subject): Package[] {
  const needsIt = (other: Package): boolean => runtimeSiblings(other).some(({ name }) => name === pkg.name)
  return services.project.packages.filter((other) => !other.isPrivate && needsIt(other))
}

/** Whether the manifest has a range that no other sound version fits, as `^1.1.0` has until there is a 1.1.1. */
function pins({ ledger }: Standing, manifest: JsonObject, { pkg, tag, metadata }: Subject): boolean {
  const { version } = tag.version
  const others = [...(metadata?.versions.keys() ?? [])].filter(
    (one) => one !== version && isCurrent(stateOf(ledger, pkg, one)),
  )
  const ranges = FIELDS.flatMap((field) => stringsOf(manifest[field])[pkg.name] ?? [])
  return ranges.some((range) => satisfies(version, range) && !others.some((other) => satisfies(other, range)))
}

/** As `name@version`. Those that are deprecated, or are yanked along, need no word. */
export async function releasedDependents(standing: Standing, subjects: readonly Subject[]): Promise<string[]> {
  const { context, npm, registries } = standing.services
  const dependents = new Set(subjects.flatMap((subject) => dependentsOf(standing, subject)))
  const found = await mapLimited([...dependents], 4, async (pkg) => {
    const manifests = await retrying(context, async () => readManifests(npm, await registries.of(pkg), FIELDS))
    return [...manifests].flatMap(([version, manifest]) =>
      stateOf(standing.ledger, pkg, version) !== 'yanked' &&
      subjects.some((subject) => pins(standing, manifest, subject))
        ? specOf(pkg, version)
        : [],
    )
  })
  return found.flat().filter((label) => !subjects.some((subject) => subject.label === label))
}

/** The subjects, and the unpublished versions that could not be installed without them. Dependents come first. */
export async function withUnpublishedDependents(standing: Standing, subjects: readonly Subject[]): Promise<Subject[]> {
  const all = new Map(subjects.map((subject) => [subject.label, subject]))
  for (const subject of all.values()) {
    for (const pkg of dependentsOf(standing, subject)) {
      const tags = standing.snapshot.tagsOf(pkg)
      const items = subject.state === 'claimed' ? [] : await standing.services.registries.stagedOf(pkg)
      const staged = items.flatMap(({ version }) => tagWith(tags, version) ?? [])
      // A dependent of the same release was held back with it, or an earlier run has rejected it already.
      const alongside = versionTagsIn(tags).filter(
        ({ name, commit, version }) =>
          commit === subject.tag.commit &&
          version.prerelease.length === subject.tag.version.prerelease.length &&
          (standing.waitingPages.has(name) || standing.ledger.open.has(specOf(pkg, version))),
      )
      for (const tag of new Set([...staged, ...alongside])) {
        if (all.has(specOf(pkg, tag.version))) continue
        const dependent = await readSubject(standing, pkg, tag)
        if (['rejected', 'claimed'].includes(dependent.state) || (await isStagedPin(standing, dependent, subject)))
          all.set(dependent.label, dependent)
      }
    }
  }
  return [...all.values()].reverse()
}

async function isStagedPin(standing: Standing, { pkg, item, label }: Subject, subject: Subject): Promise<boolean> {
  if (!item) return false
  const { context, npm, registries } = standing.services
  return withScratchFolder(async (folder) => {
    const file = await retrying(context, async () => downloadStaged(npm, await registries.of(pkg), item, folder))
    return pins(standing, (await readTarball(file, label)).manifest, subject)
  })
}
