import { fstatSync, writeSync } from 'node:fs'
import process from 'node:process'
import { getSystemErrorCode } from '../problems/problem.ts'

const FULL_PIPE_WAIT_MS = 5

/** Writes to stdout or stderr. Node's own streams are slow to load, so we use them only when writing to a terminal. */
export interface StdoutOrStderr {
  terminal: NodeJS.WriteStream | undefined
  write: (text: string) => void
}

export function openStdoutOrStderr(name: 'stdout' | 'stderr'): StdoutOrStderr {
  const descriptor = name === 'stdout' ? 1 : 2
  const terminal = canBeTerminal(descriptor) && process[name].isTTY ? process[name] : undefined
  terminal?.on('error', () => {})
  return { terminal, write: (text) => (terminal ? terminal.write(text) : writeAllBytes(descriptor, Buffer.from(text))) }
}

function canBeTerminal(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isCharacterDevice()
  } catch {
    // On Windows, fstat fails for a console, so a failure may mean a terminal.
    return true
  }
}

function writeAllBytes(descriptor: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written)
    } catch (error) {
      // Only a full pipe is retried. Other errors are ignored, so that `dripip stable | head` cannot stop a release.
      if (getSystemErrorCode(error) !== 'EAGAIN') return
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_WAIT_MS)
    }
  }
}
