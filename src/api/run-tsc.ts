import { existsSync, mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import type { Context } from '../context/context.ts'
import { getNetworkTimeoutMs } from '../context/timeouts-and-retries.ts'
import { listFolderAndParents, writeFileAndFolders } from '../system/files.ts'
import { findExecutable } from '../system/path-lookup-and-windows-cmd.ts'
import { runProcess } from '../system/run-child-process.ts'

const TSC_PROBE_FILE_NAME = 'probe.ts'

/** We run the project's own tsc, with the dependencies that the package's declarations may import. */
interface InstalledTsc {
  path: string
  moduleFolders: string[]
}

/** `yes` means that a line compiles. `missing` is a `no` that tsc explains by a missing property or element. */
export type TscAssignabilityAnswer = 'yes' | 'no' | 'missing'

export function findInstalledTsc(dir: string): InstalledTsc | undefined {
  const moduleFolders = listFolderAndParents(dir)
    .map((folder) => join(folder, 'node_modules'))
    .filter(existsSync)
  const path = moduleFolders.map((folder) => findExecutable('tsc', { PATH: join(folder, '.bin') })).find(Boolean)
  return path ? { path, moduleFolders } : undefined
}

/**
 * This function type-checks `lines` beside `files`, in an empty scratch folder, and returns an answer for each line.
 * Among the files, tsc reads only `roots` and what they import.
 */
export async function typeCheckLines(
  context: Context,
  { path, moduleFolders }: InstalledTsc,
  scratch: string,
  { files, roots }: { files: ReadonlyMap<string, string>; roots: readonly string[] },
  lines: readonly string[],
): Promise<TscAssignabilityAnswer[] | 'late' | 'unreadable'> {
  // We link to the project's node_modules folders, nested alike, so that imports find what they would there.
  let cwd = scratch
  for (const folder of moduleFolders.toReversed()) {
    mkdirSync(cwd, { recursive: true })
    symlinkSync(folder, join(cwd, 'node_modules'), 'junction')
    cwd = join(cwd, 'in')
  }
  const hasNodeTypes = moduleFolders.some((folder) => existsSync(join(folder, '@types/node')))
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'esnext',
    module: 'esnext',
    moduleResolution: 'bundler',
    types: hasNodeTypes ? ['node'] : [],
  }
  const canary = 'export const canary: string = 0'
  for (const [file, text] of files) writeFileAndFolders(join(cwd, file), text)
  writeFileAndFolders(join(cwd, TSC_PROBE_FILE_NAME), [...lines, canary].join('\n'))
  const tsconfig = { compilerOptions, files: [TSC_PROBE_FILE_NAME, ...roots] }
  writeFileAndFolders(join(cwd, 'tsconfig.json'), JSON.stringify(tsconfig))

  // On some generic types tsc never ends and uses up all memory, so it gets a time limit.
  const limits = { timeLimitMs: getNetworkTimeoutMs(context), killsChildren: true }
  const ran = await runProcess(context, path, ['--project', '.', '--pretty', 'false'], { cwd, ...limits })
  if (ran?.timedOut) return 'late'
  const answers: TscAssignabilityAnswer[] = []
  for (const message of ran?.stdout.toString().split(/\r?\n(?! )/) ?? []) {
    const [, line, text] = message.match(/^probe\.ts\((\d+),\d+\): error TS\d+: (.*)/s) ?? []
    // The last line of a tsc error gives its innermost cause.
    if (text) answers[Number(line) - 1] ??= /( is missing | element\(s\)).*$/.test(text) ? 'missing' : 'no'
  }
  return answers[lines.length] ? lines.map((_, index) => answers[index] ?? 'yes') : 'unreadable'
}
