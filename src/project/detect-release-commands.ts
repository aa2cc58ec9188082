// This file recognises the commands that publish or release, in a package's scripts and in CI files.

export type ReleaseToolName =
  'semantic-release' | 'release-please' | 'changesets' | 'Lerna' | 'Nx' | 'release-it' | 'np'

/** Matches "publish" after a package manager and its flags, and Actions, shared workflows and tools that publish. */
const PUBLISH_COMMAND =
  /\b(npm|pnpm|yarn|bun|rush|beachball)\b["', [\]]+((-\S+( +[^\s-]\S*)?|npm|stage|workspaces?|foreach|recursive)["', ]+)*publish(?![\w:-])(?!.*--dry-run)|npm-publish@|\/workflows\/[\w-]*(publish|release)[\w-]*\.ya?ml@|\b(clean-publish|auto shipit)\b|^provider: *npm$/m
const SCRIPT_FILE_PATH = /[\w./-]+\.(?:sh|[cm]?[jt]s)\b/g
/** Each pattern matches only the commands and Actions that release, and so not `lerna run` or `changeset status`. */
const RELEASE_COMMANDS_BY_TOOL: Record<ReleaseToolName, RegExp> = {
  'semantic-release': /semantic-release/,
  'release-please': /release-please/,
  changesets: /changesets\/action|\bchangeset(s\/cli\S*)? +(publish|version|tag)\b/,
  Lerna: /\blerna(@\S+)? +(publish|version)\b/,
  Nx: /\bnx +release\b/,
  'release-it': /\brelease-it\b/,
  np: /(^|[;&|] *|\b(npx|bunx|yarn|pnpm|exec|dlx) +(-\S+ +)*)np(@\S+)?( |$)/m,
}

export const RELEASE_TOOL_NAMES = Object.keys(RELEASE_COMMANDS_BY_TOOL) as ReleaseToolName[]

export function hasToolReleaseCommand(tool: ReleaseToolName, commands: string): boolean {
  return RELEASE_COMMANDS_BY_TOOL[tool].test(commands)
}

/** Matches dripip's own release commands, and those of tools that `init` cannot migrate from. */
const OTHER_RELEASE_COMMAND =
  /\b(standard-version|commit-and-tag-version|bumpp|release-plan +publish|changelogen .*--release|(npm|pnpm|yarn) +version +(--)?(major|minor|patch|pre\w+)|dripip +(stable|preview|canary|pr|deliver))\b/

export function hasAnyReleaseToolCommand(commands: string): boolean {
  return (
    OTHER_RELEASE_COMMAND.test(commands) || RELEASE_TOOL_NAMES.some((tool) => hasToolReleaseCommand(tool, commands))
  )
}

/** Returns a workflow's commands and Actions, followed by the package.json scripts that they run. */
export function extractCommandsAndCalledScripts(workflow: string, scripts: Record<string, string>): string {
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

export function hasPublishCommand(commands: string): boolean {
  return PUBLISH_COMMAND.test(commands)
}

/** Returns the paths of the shell and JavaScript files that these commands name. */
export function extractScriptFilePaths(commands: string): string[] {
  return commands.match(SCRIPT_FILE_PATH) ?? []
}
