// The pipelines that publish by themselves, on any CI service.

import { join, posix } from 'node:path'
import type { Checkout } from '../../connect/checkout.ts'
import { trackedFiles } from '../../git/repository.ts'
import { textOf } from '../../system/files.ts'
import { commandsIn } from '../migration/traces.ts'
import type { Workflows } from './existing.ts'

const OTHER_CI =
  /^(\.circleci\/config|\.travis|\.gitlab-ci|\.?azure-pipelines[^/]*|bitbucket-pipelines|\.buildkite\/[^/]+|\.drone|\.woodpecker(\/[^/]+)?|\.github\/(workflows\/[^/]+|actions\/.+\/action))\.ya?ml$|^Jenkinsfile$/
/** The word "publish" after a package manager and its flags, or an Action or a tool that does the same. */
const PUBLISHES =
  /\b(npm|pnpm|yarn|bun|rush|beachball)\b["', [\]]+((-\S+( +[^\s-]\S*)?|npm|stage|workspaces?|foreach|recursive)["', ]+)*publish(?![\w:-])(?!.*--dry-run)|npm-publish@|\b(clean-publish|auto shipit)\b|^provider: *npm$/m
const SCRIPT_FILE = /[\w./-]+\.(?:sh|[cm]?[jt]s)\b/g

/** Each CI file with the commands that it runs: its own, those of package scripts, and those of script files. */
export async function readPipelines(
  { git, repository, project: { root } }: Checkout,
  workflows: Workflows,
): Promise<Map<string, string>> {
  const tracked = new Set(await trackedFiles(git))
  const read = (file: string): string => textOf(join(repository.root, file))
  const files = new Set([...workflows.keys(), ...[...tracked].filter((file) => OTHER_CI.test(file))])
  const commandsOf = (file: string): string => {
    const commands = commandsIn(read(file), root.scripts)
    const named = (commands.match(SCRIPT_FILE) ?? []).flatMap((path) => [
      posix.join(path),
      posix.join(root.folder, path),
    ])
    const scripts = [...new Set(named)].filter((path) => tracked.has(path) && /release|publish|deploy/i.test(path))
    return [commands, ...scripts.map(read)].join('\n')
  }
  return new Map([...files].map((file) => [file, commandsOf(file)]))
}

export function publishesByHand(commands: string): boolean {
  return PUBLISHES.test(commands)
}
