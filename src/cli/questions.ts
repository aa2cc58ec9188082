// Questions go to stderr, since stdout is kept for results.

import process from 'node:process'

/** Returns undefined when the user ends the input, or presses Ctrl-C. */
export async function askForLine(question: string): Promise<string | undefined> {
  const { createInterface } = await import('node:readline')
  const lines = createInterface({ input: process.stdin, output: process.stderr })
  return new Promise((resolve) => {
    lines.on('close', () => resolve(undefined))
    lines.on('SIGINT', () => {
      // A real signal would arrive too late: the caller would already have taken the missing answer for a "no".
      process.emit('SIGINT', 'SIGINT')
      lines.close()
    })
    lines.question(question, (answer) => {
      resolve(answer)
      lines.close()
    })
  })
}

export async function askForOtp(): Promise<string | undefined> {
  return (await askForLine('npm needs a one-time password. Enter OTP: '))?.replace(/\s/g, '')
}
