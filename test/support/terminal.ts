import { stripVTControlCharacters } from 'node:util'
import type { Checkout, World } from './world.ts'

/** Runs the CLI on a pseudo-terminal, and types each answer once its question shows. */
export async function onTerminal(
  world: World,
  checkout: Checkout,
  args: string[],
  dialogue: [question: string, answer: string][],
  columns = 120,
) {
  const waiting = [...dialogue]
  let screen = ''
  let answeredUpTo = 0
  const child = Bun.spawn([...world.cli, ...args], {
    cwd: checkout.dir,
    env: { ...world.env, TERM: 'xterm' },
    terminal: {
      cols: columns,
      rows: 40,
      data(terminal, bytes) {
        screen += stripVTControlCharacters(Buffer.from(bytes).toString())
        if (!waiting[0] || !screen.includes(waiting[0][0], answeredUpTo)) return
        answeredUpTo = screen.length
        terminal.write(waiting.shift()?.[1] ?? '')
      },
    },
  })
  const code = await child.exited
  child.terminal?.close()
  return { code, screen }
}
