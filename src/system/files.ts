import { createReadStream, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, relative, sep } from 'node:path'
import { errnoOf } from '../problems/problem.ts'

export function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path)
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(errnoOf(error) ?? '')) return undefined
    throw error
  }
}

/** For reading, with line feeds, however it was saved. Empty for a file that is missing. */
export function textOf(path: string): string {
  return decoded(readIfPresent(path) ?? Buffer.alloc(0))
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n')
}

/** UTF-16, as PowerShell writes, shows by its mark or by the zero bytes of its first character. */
function decoded(bytes: Buffer): string {
  if (bytes.length < 2 || bytes.length % 2 > 0) return bytes.toString()
  if (bytes[1] === 0 || bytes.readUInt16LE() === 0xfeff) return bytes.toString('utf16le')
  return bytes[0] === 0 || bytes.readUInt16BE() === 0xfeff ? bytes.swap16().toString('utf16le') : bytes.toString()
}

export async function hashOf(path: string, algorithm: 'sha256' | 'sha1' = 'sha256'): Promise<string> {
  // Loaded here, since the quickest commands hash nothing.
  const hash = (await import('node:crypto')).createHash(algorithm)
  for await (const chunk of createReadStream(path)) hash.update(chunk)
  return hash.digest('hex')
}

export function writeWithFolders(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, content)
}

/** `folder`, then each folder above it, up to `top` or the file system's root. */
export function foldersUpFrom(folder: string, top?: string): string[] {
  const parent = dirname(folder)
  return folder === top || parent === folder ? [folder] : [folder, ...foldersUpFrom(parent, top)]
}

/** A relative path as git writes it: with forward slashes, and empty for `from` itself. */
export function slashedPath(from: string, to: string): string {
  return relative(from, to).split(sep).join('/')
}

export async function withScratchFolder<T>(task: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'dripip-'))
  try {
    return await task(folder)
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
