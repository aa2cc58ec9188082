import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { matchesNameGlob } from '../../../primitives/name-globs.ts'
import { findFilesByPattern } from '../../../project/glob-stamp-and-asset-files.ts'
import type { Manifest } from '../../../project/read-manifest.ts'
import type { Package } from '../../../project/read-project.ts'
import { listUnscopedAndFolderNames } from '../../../project/tag-templates.ts'
import { toRelativePosixPath } from '../../../system/files.ts'
import type { OldToolInputs, OldToolSettings } from '../old-tool-types.ts'
import { asObject, asString, asStrings, readToolConfigFile } from '../read-config-file.ts'

export async function readNx({ project: { root, members, packages } }: OldToolInputs): Promise<OldToolSettings[]> {
  const config = await readToolConfigFile(root, ['nx.json'])
  if (!config?.values.release && !config?.isUnreadable) return []
  const { file, values, isUnreadable } = config
  const release = asObject(values.release)
  const projects = await Promise.all(packages.map(readNxProject))
  const declared = Object.entries(asObject(release.groups))
  const oldSettings: OldToolSettings['packages'] = {}
  const leftBehind: string[] = []
  const groups = (declared.length > 0 ? declared : [['', {}] as const]).flatMap(([groupName, own]) => {
    const options = { ...release, ...asObject(own) }
    const inGroup = selectNxProjects(projects, asStrings(options.projects))
    const isFixed = options.projectsRelationship !== 'independent'
    const usual = !isFixed ? '{projectName}@{version}' : groupName ? '{releaseGroupName}-v{version}' : 'v{version}'
    const pattern = asString(asObject(options.releaseTag).pattern ?? options.releaseTagPattern) ?? usual
    for (const { pkg, name, targets } of inGroup) {
      const tagFormat = pattern
        .replace('{releaseGroupName}', groupName)
        .replace('{projectName}', convertProjectNameToTagPlaceholder(pkg, name))
      const directory = findPublishedFolder(root, pkg, name, [targets, values.targetDefaults])
      oldSettings[pkg.name] = { tagFormat, directory }
    }
    if (options.versionPlans) leftBehind.push('"versionPlans"')
    return isFixed ? [inGroup.map(({ pkg }) => pkg.name)] : []
  })
  for (const { name } of members.length > 0 ? packages : []) oldSettings[name] ??= { isIgnored: true }
  const readsTypes = asObject(release.version).conventionalCommits === true
  const trunks = asStrings(values.defaultBase).map((branch) => branch.replace(/^origin\//, ''))
  return [{ tool: 'Nx', file, isUnreadable, readsTypes, trunks, groups, packages: oldSettings, leftBehind }]
}

/** In a repository without workspaces, Nx treats each folder that has a project.json as a project. */
export async function findNxProjectFolders(dir: string): Promise<string[]> {
  const found = await findFilesByPattern(dir, ['**/project.json', '!**/node_modules/**', '!dist/**'])
  const folders = [...found.values()].flat().map(dirname)
  return folders
    .filter((one) => existsSync(join(one, 'package.json')))
    .map((one) => toRelativePosixPath(dir, one) || '.')
}

interface NxProject {
  pkg: Package
  name: string
  tags: string[]
  targets: unknown
}

async function readNxProject(pkg: Package): Promise<NxProject> {
  const values = { ...asObject(pkg.json.nx), ...(await readToolConfigFile(pkg, ['project.json']))?.values }
  return { pkg, name: asString(values.name) ?? pkg.name, tags: asStrings(values.tags), targets: values.targets }
}

/**
 * Picks Nx projects by patterns of names, folders or `tag:` labels. The last pattern that matches a project decides.
 */
function selectNxProjects(projects: NxProject[], patterns: string[]): NxProject[] {
  const startsWithAll = patterns[0]?.startsWith('!') ?? true
  return projects.filter(({ pkg, name, tags }) => {
    const tagLabels = tags.map((tag) => `tag:${tag}`)
    const labels = [name, pkg.folder, ...listUnscopedAndFolderNames(pkg), `directory:${pkg.folder}`, ...tagLabels]
    const last = patterns.findLast((one) =>
      labels.some((label) => matchesNameGlob(one.replace(/^!?(name:)?/, ''), label)),
    )
    return last === undefined ? startsWithAll : !last.startsWith('!')
  })
}

function convertProjectNameToTagPlaceholder(pkg: Package, projectName: string): string {
  return projectName === pkg.name
    ? '{name}'
    : projectName === listUnscopedAndFolderNames(pkg)[0]
      ? '{short}'
      : projectName
}

/** Returns the folder that Nx published (its `packageRoot`), relative to the package's folder. */
function findPublishedFolder(root: Manifest, pkg: Package, name: string, targetLists: unknown[]): string | undefined {
  const [template] = asStrings(
    targetLists.map((targets) => asObject(asObject(asObject(targets)['nx-release-publish']).options).packageRoot),
  )
  const path = template
    ?.replace('{workspaceRoot}', '.')
    .replace('{projectRoot}', toRelativePosixPath(root.dir, pkg.dir))
    .replace('{projectName}', name)
  return path && toRelativePosixPath(pkg.dir, join(root.dir, path))
}
