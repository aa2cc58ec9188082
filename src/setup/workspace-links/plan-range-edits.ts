// Rewrites dependency ranges between a monorepo's packages, so that they resolve as before once `init` resets versions.

import { readFileSync, writeFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { isObject, pickStringValues } from '../../primitives/objects.ts'
import { formatShortList } from '../../primitives/text.ts'
import { readDependencyCatalog, toCatalogKey } from '../../project/catalogs.ts'
import { parseDependencyRange } from '../../project/parse-workspace-ranges.ts'
import { PNPM_WORKSPACE_FILE, readConfigFile } from '../../project/read-json-yaml-toml.ts'
import type { Dependency, Manifest } from '../../project/read-manifest.ts'
import type { Package, Project } from '../../project/read-project.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import type { InitAction, ManifestEdit } from '../edits/init-action.ts'
import { combineEditsIntoAction } from '../edits/write-manifest-edits.ts'
import { readLinkingRules } from './linking-rules.ts'
import { type RewrittenRange, rewriteRangeForPlaceholderVersion } from './range-for-placeholder-version.ts'

interface DependencyRangeChange extends RewrittenRange {
  name: string
  path: string[]
}

const RANGE_CHANGE_REASONS: Record<RewrittenRange['effect'], string> = {
  follows: 'That links the folder, and each release gets a range on the version that the sibling then has.',
  kept: `That links the folder, whose version is ${PLACEHOLDER_VERSION}. Releases get your own range.`,
  unlinked: 'It comes from the registry today, and dripip would take "*" for a link that follows the sibling.',
}

export async function planWorkspaceRangeRewrites(
  { root, members }: Project,
  packages: readonly Package[],
): Promise<InitAction[]> {
  if (members.length === 0) return []
  const [linking, catalog] = await Promise.all([readLinkingRules(root), readDependencyCatalog(root.dir)])
  const versions = new Map(packages.map(({ name, json }) => [name, String(json.version ?? '0.0.0')]))

  const planChange = (
    from: Manifest,
    { field, key, range: written }: Dependency,
    path: string[],
  ): DependencyRangeChange[] => {
    // For a `catalog:` range we edit package.json and not the shared catalog, whose users may each need a different
    // range.
    const range = catalog.get(toCatalogKey(written, key) ?? '') ?? written
    const name = parseDependencyRange(range).alias ?? key
    const version = versions.get(name)
    const isPublished = !from.isPrivate && field !== 'devDependencies'
    const changed =
      version &&
      rewriteRangeForPlaceholderVersion({ range, version, isPeer: field === 'peerDependencies', isPublished }, linking)
    return changed ? [{ ...changed, name, path }] : []
  }
  const planOverrides = (value: unknown, path: string[]): DependencyRangeChange[] => {
    if (isObject(value)) return Object.entries(value).flatMap(([key, inner]) => planOverrides(inner, [...path, key]))
    const key = parseOverriddenPackageName(path)
    // We rewrite an override as we do the root's own dependency on that package, since npm insists that the two agree.
    const field = root.dependencies.find((one) => one.key === key)?.field ?? 'devDependencies'
    return typeof value === 'string' ? planChange(root, { field, key, range: value }, path) : []
  }

  const { overrides, resolutions, pnpm } = root.json
  const forced = { overrides, resolutions, pnpm: isObject(pnpm) && { overrides: pnpm.overrides } }
  const edits = [root, ...members].flatMap((manifest) =>
    [
      ...manifest.dependencies.flatMap((one) => planChange(manifest, one, [one.field, one.key])),
      ...(manifest === root ? planOverrides(forced, []) : []),
    ].map((change): DependencyRangeChange & ManifestEdit => ({ ...change, manifest, value: change.range })),
  )
  const pnpmWorkspace = await readConfigFile(root.dir, PNPM_WORKSPACE_FILE)
  const inYaml = planOverrides(pickStringValues(pnpmWorkspace.overrides), ['overrides'])
  return [
    ...groupActionsByRange(edits, combineEditsIntoAction),
    ...groupActionsByRange(inYaml, (alike, text) => [planPnpmOverridesEdit(root, alike, text)]),
  ]
}

/** Makes one step for each new range, so that the plan that `init` prints stays short in a large monorepo. */
function groupActionsByRange<C extends DependencyRangeChange>(
  changes: C[],
  act: (alike: C[], description: string) => InitAction[],
): InitAction[] {
  return [...new Map(changes.map(({ range, effect }) => [range, effect]))].flatMap(([range, effect]) => {
    const alike = changes.filter((change) => change.range === range)
    const names = formatShortList([...new Set(alike.map(({ name }) => name))], 3)
    const reason = RANGE_CHANGE_REASONS[effect]
    return act(alike, `Depend on ${names} as "${range}"`).map((action) => ({ ...action, reason }))
  })
}

function planPnpmOverridesEdit(
  root: Manifest,
  changes: readonly DependencyRangeChange[],
  description: string,
): InitAction {
  const file = posix.join(root.folder, PNPM_WORKSPACE_FILE)
  const apply = async (): Promise<void> => {
    const target = join(root.dir, PNPM_WORKSPACE_FILE)
    const document = (await import('yaml')).parseDocument(readFileSync(target, 'utf8'))
    for (const { path, range } of changes) document.setIn(path, range)
    writeFileSync(target, document.toString({ lineWidth: 0, flowCollectionPadding: false }))
  }
  return { description: `${description} in ${file}`, files: [file], apply }
}

/** Finds the overridden package, `core`, in keys such as `kit>core`, `kit/core`, `core@1`, or `.` inside `core`. */
function parseOverriddenPackageName(path: readonly string[]): string {
  const selector = path.findLast((key) => key !== '.') ?? ''
  const last = selector.split(/(?<![ |@])>/).at(-1) ?? ''
  return last.match(/(?:^|\/)((?:@[^/@]+\/)?[^/@]+)(?:@[^/]*)?$/)?.[1] ?? ''
}
