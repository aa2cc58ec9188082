import { fstatSync, writeSync } from 'node:fs'
import process from 'node:process'
import { getSystemErrorCode } from '../problems/problem.ts'

const FULL_PIPE_WAIT_MS = 5

/** `process.stdout` and `process.stderr` serve only a terminal, since loading them takes a third of a short run. */
export interface OutputStream {
  terminal: NodeJS.WriteStream | undefined
  write: (text: string) => void
}

export function openOutputStream(name: 'stdout' | 'stderr'): OutputStream {
  const descriptor = name === 'stdout' ? 1 : 2
  const terminal = canBeTerminal(descriptor) && process[name].isTTY ? process[name] : undefined
  terminal?.on('error', () => {})
  return { terminal, write: (text) => (terminal ? terminal.write(text) : writeAllBytes(descriptor, Buffer.from(text))) }
}

function canBeTerminal(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isCharacterDevice()
  } catch {
    // On Windows, fstat fails for a console.
    return true
  }
}

function writeAllBytes(descriptor: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written)
    } catch (error) {
      // Other errors are ignored: a reader that closes the pipe early, such as `head`, must not stop a release.
      if (getSystemErrorCode(error) !== 'EAGAIN') return
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_WAIT_MS)
    }
  }
}
