import { createReadStream, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, relative, sep } from 'node:path'
import { getSystemErrorCode } from '../problems/problem.ts'

export function readFileIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path)
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(getSystemErrorCode(error) ?? '')) return undefined
    throw error
  }
}

/** Reads a text file without its byte order mark, and with "\n" line ends. A missing file gives an empty string. */
export function readTextOrEmpty(path: string): string {
  return decodeUtf8OrUtf16(readFileIfPresent(path) ?? Buffer.alloc(0))
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n')
}

/** PowerShell writes UTF-16, which we recognise by its byte order mark or by a zero byte in its first character. */
function decodeUtf8OrUtf16(bytes: Buffer): string {
  if (bytes.length < 2 || bytes.length % 2 > 0) return bytes.toString()
  if (bytes[1] === 0 || bytes.readUInt16LE() === 0xfeff) return bytes.toString('utf16le')
  return bytes[0] === 0 || bytes.readUInt16BE() === 0xfeff ? bytes.swap16().toString('utf16le') : bytes.toString()
}

export async function hashFile(path: string, algorithm: 'sha256' | 'sha1' = 'sha256'): Promise<string> {
  // node:crypto is imported on demand, since it is slow to load and most commands hash no file.
  const hash = (await import('node:crypto')).createHash(algorithm)
  for await (const chunk of createReadStream(path)) hash.update(chunk)
  return hash.digest('hex')
}

export function writeFileAndFolders(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, content)
}

/** Lists `folder`, then each folder above it, up to `top` or the file system's root. */
export function listFolderAndParents(folder: string, top?: string): string[] {
  const parent = dirname(folder)
  return folder === top || parent === folder ? [folder] : [folder, ...listFolderAndParents(parent, top)]
}

/** Returns a relative path as git writes it: with forward slashes, and empty for `from` itself. */
export function toRelativePosixPath(from: string, to: string): string {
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
