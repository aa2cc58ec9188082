import type { Exception, Ok, Problem } from '../index.ts'
import type { AnyOptions } from '../public/option-table.ts'
import type { Painter } from './terminal.ts'

export type OkDocument = Ok<string, unknown>

/** What a command prints at its end, when --json is not given. */
export interface CommandOutput {
  /** This text goes to stdout. */
  text: string
  /** `text` is meant for a file or a program, so it is never wrapped. */
  isVerbatim?: boolean
  /** This problem goes to stderr, and says why there is no result. */
  remark?: Problem | undefined
  exitCode?: number
}

export interface CliCommand<Document extends OkDocument = OkDocument> {
  name: string
  alias?: string
  summary: string
  argument?: { name: string; isRequired: boolean; choices?: readonly string[] }
  /** Each key is a purpose, and its value is a whole command line. */
  examples: Record<string, string>
  /** The name of the command's page in docs/, without `.md`. */
  manualPage: string
  /** `argument` is empty when there is none. */
  run(given: AnyOptions, argument: string): Promise<Document | Exception>
  show(document: Document, paint: Painter, given: AnyOptions): CommandOutput
}

/** This function exists so that TypeScript infers the document type of `show` from `run`. */
export function defineCommand<Document extends OkDocument>(command: CliCommand<Document>): CliCommand {
  return command
}
