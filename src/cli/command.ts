import type { Exception, Ok, Problem } from '../index.ts'
import type { AnyOptions } from '../public/option-table.ts'
import type { Paint } from './terminal.ts'

export type OkDocument = Ok<string, unknown>

/** How a command ends, for people. */
export interface Shown {
  /** For stdout. */
  text: string
  /** `text` is meant for a file or a program, so it is never wrapped. */
  isVerbatim?: boolean
  /** For stderr. */
  remark?: Problem | undefined
  exitCode?: number
}

export interface Command<Document extends OkDocument = OkDocument> {
  name: string
  alias?: string
  summary: string
  argument?: { name: string; isRequired: boolean; choices?: readonly string[] }
  /** Whole command lines, by what each is for. */
  examples: Record<string, string>
  /** Its page in docs/, without `.md`. */
  page: string
  /** `argument` is empty when there is none. */
  run(given: AnyOptions, argument: string): Promise<Document | Exception>
  show(document: Document, paint: Paint, given: AnyOptions): Shown
}

/** Lets `show` take its type from `run`. */
export function defineCommand<Document extends OkDocument>(command: Command<Document>): Command {
  return command
}
