// Changelogs are read from git and never from disk, so that a release that is finished later still gets its own lines.

import { isUtf8 } from 'node:buffer'
import { posix } from 'node:path'
import type SemVer from 'semver/classes/semver.js'
import type { Checkout } from '../connect/open-checkout.ts'
import { type FileChange, readBlobs, readFileChanges } from '../git/read-commits-and-blobs.ts'
import { deriveChangesFromAddedChangelogBullets } from '../notes/hand-written-changelog/bullets-to-changes.ts'
import {
  type ChangelogBullet,
  findAddedChangelogBullets,
  type ParsedChangelog,
  parseHandWrittenChangelog,
} from '../notes/hand-written-changelog/parse-and-find-added-bullets.ts'
import type { Commit } from '../plan/commits/parse-commit.ts'
import type { HandWrittenChangelog } from '../plan/history/bump-from-hand-written-changelog.ts'
import type { CommitGraph } from '../plan/history/commit-graph.ts'
import type { LastStableAndTags } from '../plan/history/find-last-stable-tag.ts'
import { isProductMember } from '../plan/history/packages-sharing-a-tag.ts'
import { getOrCreate } from '../primitives/collections.ts'
import type { Package } from '../project/read-project.ts'

const DEFAULT_CHANGELOG_FILE = 'CHANGELOG.md'
/** Each changelog edit is a whole copy in memory, so we cap them. Older lines are credited to the oldest edit read. */
const MAX_CHANGELOG_REVISIONS_READ = 200

/** The part of one package's history whose changelog lines are wanted. */
interface ChangelogHistoryToRead {
  pkg: Package
  start: LastStableAndTags
  /** Past stables, lowest first, whose changelog lines are wanted too. Empty unless all of history is read. */
  stables: LastStableAndTags['tags']['stables']
}

type ChangelogFileRevision = FileChange & { sha: string }

/** Reads the hand-written changelogs with three git processes, however many packages and commits there are. */
export async function readHandWrittenChangelogs(
  { git, project }: Checkout,
  { graph, head, commits }: { graph: CommitGraph; head: string; commits: ReadonlyMap<string, Commit> },
  ranges: readonly ChangelogHistoryToRead[],
): Promise<Map<LastStableAndTags, HandWrittenChangelog>> {
  const bases = ranges.map(({ start, stables }) => (stables.at(-1) ?? start.lastStable)?.commit)
  const [paths, changes] = await Promise.all([
    git.bytes(['ls-tree', '-r', '-z', '--full-tree', '--name-only', head]),
    readFileChanges(git, graph.listAncestry(graph.listCommitsAfter(bases))),
  ])
  const isChangelog = (path: string): boolean => /(^|\/)changelog\.md$/i.test(path)
  const files = new Map(
    paths
      .toString()
      .split('\0')
      .filter(isChangelog)
      .map((path) => [getParentFolder(path), path]),
  )
  const allEdits = [...changes].flatMap(([sha, own]) =>
    own.flatMap((one) => (isChangelog(one.path) ? { ...one, sha } : [])),
  )
  const findChangelogFile = (pkg: Package): string | undefined =>
    files.get(pkg.folder) ?? (isProductMember(pkg) ? files.get(project.root.folder) : undefined)

  const plans = ranges.map((range, index) => {
    const file = findChangelogFile(range.pkg) ?? posix.join(range.pkg.folder, DEFAULT_CHANGELOG_FILE)
    const { edits, formerPath } = listChangelogRevisionsAcrossRenames(
      file,
      allEdits.filter(({ sha }) => graph.isAfter(bases[index], sha)),
    )
    const ends = [range.start.lastStable, ...range.stables].map((tag) => ({
      tag,
      name: tag ? `${tag.commit}:${formerPath}` : '',
    }))
    return { ...range, file, edits: edits.slice(0, MAX_CHANGELOG_REVISIONS_READ), ends, tip: `${head}:${file}` }
  })
  const names = plans.flatMap(({ edits, ends, tip }) => [
    tip,
    ...ends.map(({ name }) => name),
    ...edits.flatMap(({ before, after }) => [before, after]),
  ])
  const texts = await readBlobs(git, [...new Set(names.flatMap((name) => name || []))], decodeChangelogText)
  const parsed = new Map<string, ParsedChangelog>()
  const read = (name = ''): ParsedChangelog =>
    getOrCreate(parsed, name, () => parseHandWrittenChangelog(texts.get(name) ?? ''))
  const hasAnyFile = project.packages.some((pkg) => pkg.settings.preset === 'changelog' && findChangelogFile(pkg))

  return new Map(
    plans.map(({ pkg, start, file, edits, ends, tip }) => {
      const addingCommits = mapChangelogItemsToAddingCommits(edits, graph, read)
      const steps = ends.map(({ tag, name }, index) => {
        const next = ends[index + 1]
        // A heading for a version that another branch has released does not name this branch's next version.
        const isUpcoming = (version: SemVer): boolean =>
          version.compare(tag?.version ?? '0.0.0') > 0 &&
          !start.tags.stables.some((one) => one.version.compare(version) === 0 && !graph.has(one.commit))
        const findCommit = ({ key }: ChangelogBullet): Commit =>
          commits.get(next?.tag?.commit ?? addingCommits.get(key) ?? edits.at(-1)?.sha ?? head) as Commit
        const [before, after] = [read(name), read(next?.name ?? tip)]
        return deriveChangesFromAddedChangelogBullets({ file, before, after, isUpcoming, findCommit }, pkg.settings)
      })
      const newest = steps.at(-1) as HandWrittenChangelog
      const faults = hasAnyFile ? newest.faults : [{ line: 1, is: 'missing' } as const]
      return [start, { ...newest, faults, lines: steps.toReversed().flatMap(({ lines }) => lines) }]
    }),
  )
}

function getParentFolder(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')))
}

/** Lists a changelog's edits, newest first. It follows renames, so that a moved package's old lines do not seem new. */
function listChangelogRevisionsAcrossRenames(
  file: string,
  all: readonly ChangelogFileRevision[],
): { edits: ChangelogFileRevision[]; formerPath: string } {
  const edits: ChangelogFileRevision[] = []
  const paths = [file]
  for (const edit of all) {
    if (!paths.includes(edit.path) || !edit.after) continue
    const gone = edit.before ? [] : all.filter(({ sha, after }) => sha === edit.sha && !after)
    const source = gone.length === 1 ? gone[0] : gone.find(({ before }) => before === edit.after)
    if (source && !paths.includes(source.path)) paths.push(source.path)
    edits.push({ ...edit, before: edit.before ?? source?.before })
  }
  return { edits, formerPath: paths.at(-1) ?? file }
}

/** Maps each changelog item to the newest commit that added it. A merge repeats what it brings in, so it ranks last. */
function mapChangelogItemsToAddingCommits(
  edits: readonly ChangelogFileRevision[],
  graph: CommitGraph,
  read: (blob?: string) => ParsedChangelog,
): Map<string, string> {
  const isMerge = ({ sha }: ChangelogFileRevision): boolean => graph.listParents(sha).length > 1
  const ranked = [...edits.filter((edit) => !isMerge(edit)), ...edits.filter(isMerge)].reverse()
  return new Map(
    ranked.flatMap(({ sha, before, after }) =>
      findAddedChangelogBullets(read(before), read(after), () => true).map(({ key }) => [key, sha] as const),
    ),
  )
}

/** Editors on Windows may save a changelog as UTF-16 or Windows-1252. */
function decodeChangelogText(bytes: Buffer): string {
  const wide = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)]
  return wide || !isUtf8(bytes) ? new TextDecoder(wide ?? 'windows-1252').decode(bytes) : bytes.toString()
}
