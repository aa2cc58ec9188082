import { readFileSync, statSync } from 'node:fs'
import { basename, dirname, join, relative, resolve } from 'node:path'
import picomatch from 'picomatch'
import { globSync } from 'tinyglobby'
import { type Files, writeFiles } from '../../files.ts'
import { type Action, failure } from './action.ts'

export const uploadArtifact: Action = {
  inputs: ['name', 'path', 'overwrite', 'if-no-files-found', 'retention-days'],
  play({ name = 'artifact', path, overwrite, 'if-no-files-found': ifNone = 'warn' }, { machine, artifacts }) {
    if (!path) return failure('Input required and not supplied: path')
    if (/[":<>|*?\\/\r\n]/.test(name)) return failure(`The artifact name is not valid: ${name}.`)
    const files = collect(path, machine.workspace)
    if (Object.keys(files).length === 0) {
      const message = `No files were found with the provided path: ${path}. No artifacts will be uploaded.`
      return ifNone === 'error' ? failure(message) : { log: message }
    }
    if (artifacts.has(name) && overwrite !== 'true')
      return failure('(409) Conflict: an artifact with this name already exists on the workflow run')
    artifacts.set(name, files)
    return {}
  },
}

export const downloadArtifact: Action = {
  inputs: ['name', 'path', 'run-id', 'github-token'],
  play({ name, path = '', 'run-id': runId, 'github-token': token }, { machine, artifacts: own, occasion }) {
    const { earlierRun } = occasion
    const artifacts = token && runId === String(earlierRun?.payload.id) ? earlierRun.artifacts : own
    const dir = resolve(machine.workspace, path)
    if (name && !artifacts.has(name)) return failure(`Artifact not found for name: ${name}`)
    const wanted = [...artifacts].filter(([one]) => !name || one === name)
    for (const [one, files] of wanted) writeFiles(wanted.length > 1 ? join(dir, one) : dir, files)
    return { outputs: { 'download-path': dir } }
  },
}

/** Contents alone, since an artifact loses modes. Paths start at the deepest folder that holds every pattern. */
function collect(path: string, workspace: string): Files {
  const lines = path.split('\n').flatMap((line) => line.trim() || [])
  const excluded = lines.filter((line) => line.startsWith('!')).map((line) => resolve(workspace, line.slice(1)))
  const isExcluded = picomatch(excluded.flatMap((pattern) => [pattern, `${pattern}/**`]))
  const searches = lines.filter((line) => !line.startsWith('!')).map((line) => search(resolve(workspace, line)))

  let root = searches[0]?.folder ?? workspace
  while (searches.some(({ folder }) => relative(root, folder).startsWith('..'))) root = dirname(root)
  const files = searches.flatMap(({ files }) => files).filter((file) => !isExcluded(file))
  return Object.fromEntries(files.map((file) => [relative(root, file), readFileSync(file)]))
}

/** A hidden file or folder is left out even when it is named. */
function search(pattern: string): { folder: string; files: string[] } {
  const { base, glob } = picomatch.scan(pattern)
  const stats = statSync(base, { throwIfNoEntry: false })
  const folder = stats?.isFile() ? dirname(base) : base
  if (!stats || basename(base).startsWith('.')) return { folder, files: [] }
  return { folder, files: stats.isFile() ? [base] : globSync(glob || '**', { cwd: base, absolute: true }) }
}
