import { stripControlCharacters } from '../primitives/text.ts'
import type { Env } from '../public/library-option-types.ts'
import type { StdoutOrStderr } from './stdout-and-stderr.ts'

const ANSI_STYLE_CODES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
}

/** Functions that colour text and remove its control characters. `plain` only removes them. */
export type Painter = Record<keyof typeof ANSI_STYLE_CODES | 'plain', (text: string) => string>

export function createPainter({ terminal }: StdoutOrStderr, env: Env): Painter {
  const isForced = env.FORCE_COLOR !== undefined && !['0', 'false'].includes(env.FORCE_COLOR)
  const isOn = !env.NO_COLOR && (isForced || (terminal !== undefined && env.TERM !== 'dumb'))
  const painters = Object.entries(ANSI_STYLE_CODES).map(([name, [on, off]]) => [
    name,
    (text: string) =>
      isOn && text ? `\x1b[${on}m${stripControlCharacters(text)}\x1b[${off}m` : stripControlCharacters(text),
  ])
  return { ...Object.fromEntries(painters), plain: stripControlCharacters }
}

/** Breaks up a leading `::` and any `##[…]` in text that we print, since CI runners would run those as commands. */
export function escapeCiCommands(text: string): string {
  return text.replace(/^([^\S\n]*):(?=:)/gm, '$1: ').replace(/##(?=\w{0,12}\[)/g, '# #')
}

/** Returns JSON with extra escapes, so that neither a terminal nor a CI runner acts on the text in it. */
export function formatTerminalSafeJson(document: unknown): string {
  const unsafe = /[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]|(?<=#)#(?=\w{0,12}\[)/g
  const toEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  return JSON.stringify(document).replace(unsafe, toEscape)
}
