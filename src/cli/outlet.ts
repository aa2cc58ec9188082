import { fstatSync, writeSync } from 'node:fs'
import process from 'node:process'
import { errnoOf } from '../problems/problem.ts'

const FULL_PIPE_WAIT_MS = 5

/** stdout or stderr. Only a terminal gets the process's own stream, which takes a third of a quick command to load. */
export interface Outlet {
  terminal: NodeJS.WriteStream | undefined
  write: (text: string) => void
}

export function openOutlet(name: 'stdout' | 'stderr'): Outlet {
  const descriptor = name === 'stdout' ? 1 : 2
  const terminal = mayBeTerminal(descriptor) && process[name].isTTY ? process[name] : undefined
  terminal?.on('error', () => {})
  return { terminal, write: (text) => (terminal ? terminal.write(text) : writeAll(descriptor, Buffer.from(text))) }
}

function mayBeTerminal(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isCharacterDevice()
  } catch {
    // Windows has no file status for a console.
    return true
  }
}

function writeAll(descriptor: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written)
    } catch (error) {
      // A reader that has had enough, such as `head`, must not stop a release halfway.
      if (errnoOf(error) !== 'EAGAIN') return
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_WAIT_MS)
    }
  }
}
