import type { Exception, Problem } from '../index.ts'
import type { AnyOptions } from '../public/option-table.ts'
import type { Paint } from './terminal.ts'

export interface OkDocument {
  kind: 'ok'
  type: string
  data: { warnings: Problem[] }
}

/** How a command ends, for people. */
export interface Shown {
  /** For stdout. */
  text: string
  /** For stderr. */
  remark?: Problem | undefined
  /** The warnings that `text` has already. */
  shownWarnings?: Problem[]
  exitCode?: number
}

export interface Command<Document extends OkDocument = OkDocument> {
  name: string
  alias?: string
  summary: string
  argument?: { name: string; isRequired: boolean }
  /** `argument` is empty when there is none. */
  run(given: AnyOptions, argument: string): Promise<Document | Exception>
  show(document: Document, paint: Paint, given: AnyOptions): Shown
}

/** Lets `show` take its type from `run`. */
export function defineCommand<Document extends OkDocument>(command: Command<Document>): Command {
  return command
}
