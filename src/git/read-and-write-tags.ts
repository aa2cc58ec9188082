import { DRIPIP_REF_PREFIX } from './dripip-refs.ts'
import { type Git, joinInputLines, splitOutputLines } from './run-git.ts'
import { extractTagOrCommitMessage, readCommitterLine, writeGitObjects } from './write-raw-objects.ts'

/** This line in a tag's message marks dripip's own releases. dripip never tries to finish another tool's release. */
const DRIPIP_RELEASE_TAG_NOTE = 'Claimed by dripip.'
/** Marks a tag that `init` adds for another tool's release, which would otherwise look like an old dripip's tag. */
const IMPORTED_TAG_NOTE = 'Added by dripip.'

interface TagObjectIds {
  /** The id of the tag object, or of the commit for a lightweight tag. */
  object: string
  commit: string
}

export type TagsByName = Map<string, TagObjectIds>

export interface RefUpdate {
  ref: string
  /** The object id to point the ref at, or undefined to delete the ref. */
  object: string | undefined
}

export function toTagRef(name: string): string {
  return `refs/tags/${name}`
}

/** Reads the lines of `show-ref --dereference` or `ls-remote`, where `<name>^{}` follows an annotated tag. */
export function parseTagRefLines(lines: readonly string[]): TagsByName {
  const tags: TagsByName = new Map()
  for (const line of lines) {
    const [, id, name, peeled] = line.match(/^(\w+)\srefs\/tags\/([^^]+)(\^\{\})?$/) ?? []
    if (id && name) tags.set(name, { object: (peeled && tags.get(name)?.object) || id, commit: id })
  }
  return tags
}

export async function readLocalTags(git: Git): Promise<TagsByName> {
  const args = ['show-ref', '--tags', '--dereference']
  const ran = await git.attempt(args)
  // show-ref also fails, silently, when there are no tags. After a real error we rerun it in a way that throws.
  const isBroken = !ran.ok && /^(fatal|error): /m.test(ran.stderr)
  return parseTagRefLines(isBroken ? await git.lines(args) : splitOutputLines(ran.stdout))
}

/** Returns the date on which each tag was made. A lightweight tag has the date of its commit. */
export async function readTagDates(git: Git): Promise<Map<string, Date>> {
  const lines = await git.lines(['for-each-ref', '--format=%(refname:strip=2) %(creatordate:unix)', 'refs/tags'])
  return new Map(lines.map((line) => line.split(' ')).map(([name = '', time]) => [name, new Date(Number(time) * 1000)]))
}

/** The data that dripip stores in the message of a version tag, which it pushes before it uploads the version. */
export interface VersionTagAnnotation {
  /** The git ref that lists the release's remaining steps. Missing from old tags, or if the remote refused that ref. */
  recordRef: string | undefined
  /** For a preview that is stored in git instead of npm, the commit that contains its tarball. */
  build?: string | undefined
  date: Date
}

interface NewTag {
  name: string
  commit: string
  claim?: Omit<VersionTagAnnotation, 'date'>
}

/** Stores annotated tags without giving them refs, so that a push that fails leaves no local tag behind. */
export async function writeTagObjects(git: Git, tags: readonly NewTag[]): Promise<RefUpdate[]> {
  if (tags.length === 0) return []
  const tagger = await readCommitterLine(git)
  const texts = tags.map(({ name, commit, claim }) => {
    const { recordRef, build } = claim ?? {}
    const note = claim ? DRIPIP_RELEASE_TAG_NOTE : IMPORTED_TAG_NOTE
    const body = [note, recordRef && `Record: ${recordRef}`, build && `Build: ${build}`]
    return `object ${commit}\ntype commit\ntag ${name}\ntagger ${tagger}\n\n${name}\n\n${body.filter(Boolean).join('\n')}\n`
  })
  const objects = await writeGitObjects(git, 'tag', texts)
  return tags.map(({ name }, index) => ({ ref: toTagRef(name), object: objects[index] }))
}

/** Parses the text of a tag object. Returns undefined unless it is a version tag that dripip pushed. */
export function parseVersionTagAnnotation(object: string): VersionTagAnnotation | undefined {
  const [, , note, record] = extractTagOrCommitMessage(object).split('\n', 4)
  const seconds = Number(object.match(/^tagger .*> (\d{1,12}) /m)?.[1] ?? 0)
  if (note !== DRIPIP_RELEASE_TAG_NOTE) return undefined
  const recordRef = record?.match(/^Record: (refs\/dripip\/open\/\w+)$/)?.[1]
  return { recordRef, build: object.match(/^Build: ([0-9a-f]{40,64})$/m)?.[1], date: new Date(seconds * 1000) }
}

/** Updates local tags and branches after a push. A failure is harmless, since the remote already has them. */
export async function copyPushedRefsLocally(git: Git, updates: readonly RefUpdate[]): Promise<void> {
  const commands = updates
    .filter(({ ref }) => !ref.startsWith(DRIPIP_REF_PREFIX))
    .map(({ ref, object }) => (object ? `update ${ref} ${object}` : `delete ${ref}`))
  if (commands.length > 0) await git.attempt(['update-ref', '--stdin'], { input: joinInputLines(commands) })
}
