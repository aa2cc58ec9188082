// Questions go to stderr, since stdout is kept for results.

import process from 'node:process'

/** Asks the user for one line of text. Returns undefined if they press Ctrl-C or Ctrl-D instead. */
export async function askForLine(question: string): Promise<string | undefined> {
  const { createInterface } = await import('node:readline')
  const lines = createInterface({ input: process.stdin, output: process.stderr })
  return new Promise((resolve) => {
    lines.on('close', () => resolve(undefined))
    lines.on('SIGINT', () => {
      // We call the Ctrl-C handlers now. A real signal would come too late, after the missing answer counted as "no".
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
