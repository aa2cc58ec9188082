import satisfies from 'semver/functions/satisfies.js'
import valid from 'semver/functions/valid.js'
import type { RegistryMetadata } from '../npm/metadata.ts'
import { listSome } from '../primitives/text.ts'
import { problem } from '../problems/problem.ts'
import type { Manifest } from '../project/manifest.ts'
import type { Package, Project } from '../project/project.ts'
import { PLACEHOLDER } from '../public/own-version.ts'
import type { Action } from './action.ts'
import { editing, editingAlike, type ManifestEdit } from './edits.ts'

function placeholderEdits(packages: readonly Package[]): ManifestEdit[] {
  return packages
    .filter(({ json }) => json.version !== PLACEHOLDER)
    .map((manifest) => ({
      manifest,
      path: ['version'],
      value: PLACEHOLDER,
      reason: 'Each release puts its own version there while it packs.',
    }))
}

export function manifestActions(project: Project, packages: readonly Package[]): Action[] {
  const { root, members } = project
  const versions = placeholderEdits(packages)
  const versioned = versions.map(({ manifest }) => manifest)
  const links = (members.length > 0 ? [root, ...members] : []).flatMap((manifest) => relinks(manifest, versioned))
  const siblingsAs = (range: unknown): string =>
    listSome([...new Set(links.flatMap(({ path, value }) => (value === range ? path.slice(1) : [])))], 3)
  const kinds = ['stable', 'preview', 'pr'].filter((kind) => root.scripts[`release:${kind}`] === undefined)
  const scripts = kinds.map((kind) => ({
    manifest: root,
    path: ['scripts', `release:${kind}`],
    value: `dripip ${kind}`,
  }))
  const ranges = new Map([...new Set(links.map(({ value }) => value))].map((range) => [range, siblingsAs(range)]))
  return [
    ...editing(versions, `Set the version to ${PLACEHOLDER}`),
    ...editingAlike(links, ({ value }) => `Depend on ${ranges.get(value)} as "${value}"`),
    ...editingAlike(scripts, ({ path }) => `Add the script ${path[1]}`),
  ]
}

/** How to link a sibling at the placeholder, so that a stable gets a range of the same kind as before. */
const FOLLOWING = {
  '=': { plain: `=${PLACEHOLDER}`, workspace: 'workspace:*' },
  '~': { plain: `~${PLACEHOLDER}`, workspace: 'workspace:~' },
  '^': { plain: '*', workspace: 'workspace:^' },
}

/** A range that links a sibling by its checked-in version would stop doing so at the placeholder. */
function relinks(manifest: Manifest, versioned: readonly Manifest[]): ManifestEdit[] {
  return manifest.dependencies.flatMap(({ field, key, range }) => {
    const version = versioned.find(({ name }) => name === key)?.json.version
    const bare = range.replace(/^workspace:/, '')
    if (typeof version !== 'string' || !satisfies(version, bare) || satisfies(PLACEHOLDER, bare) || bare === '*')
      return []
    const operator = valid(bare.replace(/^=/, '')) ? '=' : bare.startsWith('~') ? '~' : '^'
    return [{ manifest, path: [field, key], value: FOLLOWING[operator][bare === range ? 'plain' : 'workspace'] }]
  })
}

/** npm takes a new scoped package for a private one. Only a person may say otherwise, here or to another tool. */
export function accessActions(
  packages: readonly Package[],
  metadataByName: ReadonlyMap<string, RegistryMetadata>,
  isKnownPublic: (pkg: Package) => boolean,
): Action[] {
  const undecided = packages.filter(
    ({ name, publishConfig }) =>
      name.startsWith('@') && !publishConfig.access && metadataByName.get(name)?.versions.size === 0,
  )
  const opening = (opened: Package[]): Action[] =>
    editing(
      opened.map((manifest) => ({
        manifest,
        path: ['publishConfig', 'access'],
        value: 'public',
        reason: 'npm keeps a new scoped package private otherwise.',
      })),
      'Set publishConfig.access to public',
    )
  const unknown = undecided.filter((pkg) => !isKnownPublic(pkg))
  const names = unknown.map(({ name }) => name)
  const where = names.length > 1 ? 'each package.json' : unknown[0]?.file
  const ifUnasked = problem(
    'setup_incomplete',
    `Should anyone be able to install ${listSome(names)}? npm takes ${names.length > 1 ? 'them' : 'it'} to be private.`,
    `If so, set publishConfig.access to public in ${where}. If not, set it to restricted.`,
    { names },
  )
  // The question leaves out no name, since a yes makes each of them public.
  const question = `Should anyone be able to install ${names.join(', ')}?`
  return [
    ...opening(undecided.filter(isKnownPublic)),
    ...opening(unknown).map((action) => ({ ...action, question, ifUnasked })),
  ]
}
