import { createConsola, LogLevels } from 'consola/core'
import type { Progress } from '../index.ts'
import { truncate } from '../primitives/text.ts'
import type { Env } from '../public/library-option-types.ts'
import { escapeCiCommands, type Painter } from './colours-and-escaping.ts'
import type { StdoutOrStderr } from './stdout-and-stderr.ts'
import { wrapText } from './wrap-to-terminal-width.ts'

const SPINNER_FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏'
const CLEAR_LINE = '\r\x1b[2K'

/** Shows steps on stderr as they run: a spinner on a terminal, and plain lines anywhere else. */
export class ProgressDisplay {
  readonly #stream: StdoutOrStderr
  readonly #paint: Painter
  readonly #isLive: boolean
  readonly #running = new Map<number, string>()
  readonly #logger
  #timer: NodeJS.Timeout | undefined
  #frame = 0
  #heldLines: string[] | undefined

  constructor(stream: StdoutOrStderr, env: Env, paint: Painter, isVerbose: boolean) {
    this.#stream = stream
    this.#paint = paint
    this.#isLive = stream.terminal !== undefined && !env.CI && env.TERM !== 'dumb'
    const reporter = { log: ({ args }: { args: unknown[] }) => this.#print(args.join(' ')) }
    const level = isVerbose ? LogLevels.debug : LogLevels.info
    // Our logger, consola, would collapse repeated lines. We turn that off, since a package script may repeat a line.
    this.#logger = createConsola({ level, throttle: 0, reporters: [reporter] })
  }

  readonly show = (event: Progress): void => {
    const { cyan, green, red, yellow, dim, plain } = this.#paint
    const text = escapeCiCommands(plain(event.text))
    if (event.type === 'start') this.#running.set(event.id, text)
    if (event.type === 'done' || event.type === 'failed') this.#running.delete(event.id)

    const printMarked = (mark: string): void =>
      this.#logger.info(escapeCiCommands(wrapText(`${mark} ${text}`, this.#stream.terminal?.columns)))
    if (event.type === 'start' && !this.#isLive) printMarked(cyan('›'))
    else if (event.type === 'done' && this.#isLive) printMarked(green('✔'))
    else if (event.type === 'failed') printMarked(red('✖'))
    else if (event.type === 'note') printMarked(yellow('↻'))
    else if (event.type === 'call') this.#logger.debug(dim(`$ ${text}`))
    // A package script's output is the user's own, so we keep its colours and its CI commands such as `::group::`.
    else if (event.type === 'output') this.#logger.info(event.text)
    this.#spin()
  }

  /** Delays progress lines while the `task` callback asks the user something, so that they do not garble the prompt. */
  readonly withTerminal = async <T>(task: () => Promise<T>): Promise<T> => {
    this.stop()
    const held: string[] = []
    this.#heldLines = held
    try {
      return await task()
    } finally {
      this.#heldLines = undefined
      for (const line of held) this.#print(line)
    }
  }

  stop(): void {
    if (this.#timer) this.#stream.write(CLEAR_LINE)
    clearInterval(this.#timer)
    this.#timer = undefined
  }

  #print(line: string): void {
    if (this.#heldLines) this.#heldLines.push(line)
    else this.#stream.write(`${this.#timer ? CLEAR_LINE : ''}${line}\n`)
  }

  #spin(): void {
    if (!this.#isLive || this.#heldLines || this.#running.size === 0) {
      this.stop()
      return
    }
    const draw = (): void => {
      const text = truncate([...this.#running.values()].join(', '), (this.#stream.terminal?.columns || 80) - 3)
      const frame = SPINNER_FRAMES.charAt(this.#frame % SPINNER_FRAMES.length)
      this.#stream.write(`${CLEAR_LINE}${this.#paint.cyan(frame)} ${text}`)
    }
    this.#timer ??= setInterval(() => {
      this.#frame++
      draw()
    }, 80)
    draw()
  }
}
