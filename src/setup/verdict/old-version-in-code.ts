// Finds the old version in source files. Only the user can tell whether releases should update it there.

import { posix } from 'node:path'
import type { Checkout } from '../../connect/open-checkout.ts'
import { findLinesContainingText } from '../../git/query-checkout.ts'
import { formatShortList } from '../../primitives/text.ts'
import { createProblem } from '../../problems/problem.ts'
import { listSelectedPackages } from '../../project/read-project.ts'
import { PLACEHOLDER_VERSION } from '../../public/placeholder-and-own-version.ts'
import type { Problem } from '../../public/problem.ts'

const NON_SOURCE_FILE =
  /(^|\/)(package(-lock)?\.json|npm-shrinkwrap\.json|lerna\.json|(?:[^/]*[.-])?lock(\.\w+)?|\.[^/]*|change(s|log)[^/]*)$|\.(mdx?|rst|adoc|txt|snap|map|svg)$|(^|\/)(\.[^/]+|node_modules|vendor|_*(fixtures?|snapshots?)_*)\//i
const MAX_SOURCE_LINE_LENGTH = 400

/** Warns of source files that contain the old version, except those that `init` edits or has already warned about. */
export async function checkForOldVersionInCode(
  { git, project }: Checkout,
  handled: readonly string[],
): Promise<Problem[]> {
  const versionsByDir = new Map(
    listSelectedPackages(project).flatMap(({ dir, json: { version } }) =>
      typeof version === 'string' && ![PLACEHOLDER_VERSION, '0.0.0', ''].includes(version)
        ? [[dir, version] as const]
        : [],
    ),
  )
  const innermostFirst = [project.root, ...project.members].sort((a, b) => b.folder.length - a.folder.length)
  const mentions = (await findLinesContainingText(git, [...new Set(versionsByDir.values())])).flatMap(
    ({ file, line, text }) => {
      if (NON_SOURCE_FILE.test(file) || handled.includes(file) || text.length > MAX_SOURCE_LINE_LENGTH) return []
      const owner = innermostFirst.find(({ folder }) => folder === '' || file.startsWith(`${folder}/`))
      const version = owner && versionsByDir.get(owner.dir)
      return version && hasVersionMention(file, text, version) ? [{ file, line, owner }] : []
    },
  )
  const firsts = mentions.filter(({ file }, index) => file !== mentions[index - 1]?.file)
  const [example] = firsts
  if (!example) return []
  const places = formatShortList(firsts.map(({ file, line }) => `${file}:${line}`))
  const summary = `The old version is written in ${places}, where nothing will keep it up to date.`
  const stamp = JSON.stringify([posix.relative(example.owner.folder, example.file)])
  const fix = `If that is the package's version, write ${PLACEHOLDER_VERSION} in its place, and list the file under "dripip" in ${example.owner.file}:  "stamp": ${stamp}`
  return [createProblem('setup_incomplete', summary, fix, { files: firsts.map(({ file }) => file) })]
}

/**
 * Whether a line of code states the package's version. A plain 1.0.0 could be anything, so "version" must come before
 * it or be in the file's name. A value such as 0.0.0-development counts anywhere.
 */
function hasVersionMention(file: string, text: string, version: string): boolean {
  const exact = `(?<![\\d.^~@/<>-])${version.replace(/[^\w-]/g, '\\$&')}(?![\\w-]|\\.\\d)`
  const isUnambiguous = version.startsWith('0.0.0-') || /version[^/]*$/i.test(file)
  if (!isUnambiguous && /(^|[/._-])(tests?|specs?)[/._-]/i.test(file)) return false
  return new RegExp(isUnambiguous ? exact : `version\\b.{0,20}${exact}`, 'i').test(text)
}
