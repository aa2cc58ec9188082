import { detectPackageManager } from '../../npm/package-managers.ts'
import { collectReachable } from '../../primitives/collections.ts'
import type { Package, Project } from '../../project/read-project.ts'
import type { InitAction } from '../edits/init-action.ts'
import { makeSettingEdit } from '../edits/setting-reasons.ts'
import { combineEditsIntoAction } from '../edits/write-manifest-edits.ts'

/** Matches a command whose arguments name other scripts, such as `npm run build`. */
const SCRIPT_RUNNER_COMMAND =
  /\b(npm|pnpm|yarn|bun|nr|turbo|nx|lerna|run-[sp]|npm-run-all2?|concurrently|node --run)\s(.*)/

/** Turns on dripip's "build" setting if the project has a `build` script that packing would not run by itself. */
export function planBuildSetting({ root }: Project, packages: readonly Package[]): InitAction[] {
  const { scriptsBeforeTarball } = detectPackageManager(root)
  const isLeftUnbuilt = (pkg: Package): boolean =>
    (!pkg.isPrivate || !!pkg.settings.assets) &&
    !pkg.settings.build &&
    !!(pkg.scripts.build ?? root.scripts.build) &&
    !isBuildRunByScripts(pkg.scripts, scriptsBeforeTarball)
  if (!packages.some(isLeftUnbuilt)) return []
  return combineEditsIntoAction([makeSettingEdit(root, 'build', 'build')], 'Set "build" to "build"')
}

/** Whether the named package.json scripts call the `build` script, even indirectly, or repeat all of its commands. */
export function isBuildRunByScripts(scripts: Record<string, string>, entryScripts: readonly string[]): boolean {
  const listCommands = (name: string): string[] => (scripts[name] ?? '').split(/&&|\|\||;/).map((one) => one.trim())
  const listCalledScripts = (name: string): string[] =>
    listCommands(name).flatMap((command) => command.match(SCRIPT_RUNNER_COMMAND)?.[2]?.split(/[\s"']+(?:npm:)?/) ?? [])
  const reached = collectReachable(entryScripts, listCalledScripts)
  const commands = [...reached].flatMap(listCommands)
  return reached.has('build') || (!!scripts.build && listCommands('build').every((one) => commands.includes(one)))
}
