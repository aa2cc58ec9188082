// Where a tool shows when it has no settings: in dependencies, scripts and workflows.

import type { Manifest } from '../../project/manifest.ts'
import type { Config } from './config.ts'
import type { Source, ToolName } from './old-setup.ts'

/** A command or an Action that releases. `lerna run` and `changeset status` do not, and may stay. */
const RELEASES: Record<ToolName, RegExp> = {
  'semantic-release': /semantic-release/,
  'release-please': /release-please/,
  changesets: /changesets\/action|\bchangeset(s\/cli\S*)? +(publish|version|tag)\b/,
  Lerna: /\blerna(@\S+)? +(publish|version)\b/,
  Nx: /\bnx +release\b/,
  'release-it': /\brelease-it\b/,
  np: /(^|[;&|] *|\b(npx|bunx|yarn|pnpm|exec|dlx) +(-\S+ +)*)np(@\S+)?( |$)/m,
}

export const TOOLS = Object.keys(RELEASES) as ToolName[]

export function releasesWith(tool: ToolName, commands: string): boolean {
  return RELEASES[tool].test(commands)
}

/** The commands and Actions of a workflow, with the scripts of package.json that those run. */
export function commandsIn(workflow: string, scripts: Record<string, string>): string {
  const lines = workflow.split(/\r?\n/).filter((line) => !/^[\s-]*(#|(name|if|id|group|needs):)/.test(line))
  let commands = lines.map((line) => line.replace(/^[\s-]*(run: *)?| #.*/g, '')).join('\n')
  const left = new Map(Object.entries(scripts))
  for (let added = commands; added; commands += `\n${added}`) {
    const runs = added.match(/\b(npm +run(-script)?|pnpm|yarn|bun|nr|run-[sp]|npm-run-all|node --run) [^\n;&|]*/g) ?? []
    const named = new Set(runs.flatMap((run) => run.split(/[\s"']+/)))
    added = [...left].flatMap(([name, script]) => (named.has(name) && left.delete(name) ? script : [])).join('\n')
  }
  return commands
}

/** Empty settings, for a tool that runs on its defaults. */
export function defaultsIfUsed(tool: ToolName, { project: { root }, workflows }: Source): Config | undefined {
  const workflow = [...workflows].find(([, text]) => releasesWith(tool, commandsIn(text, {})))?.[0]
  const file = isUsedBy(tool, root) ? root.file : workflow
  return file === undefined ? undefined : { file, values: {}, unread: [] }
}

function isUsedBy(tool: ToolName, { dependencies, scripts }: Manifest): boolean {
  return dependencies.some(({ key }) => key === tool) || releasesWith(tool, Object.values(scripts).join('\n'))
}
