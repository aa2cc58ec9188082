import type { Exception, Ok, Problem } from '../index.ts'
import type { AnyOptions } from '../public/option-table.ts'
import type { Painter } from './terminal.ts'

export type OkDocument = Ok<string, unknown>

/** What a command prints at its end without --json. `text` goes to stdout. */
export interface CommandOutput {
  text: string
  /** Whether `text` is meant for a file or a program, and so must not be wrapped. */
  isVerbatim?: boolean
  /** Why there is no result. The reason is printed to stderr. */
  stopReason?: Problem | null
  exitCode?: number
}

export interface CliCommand<Document extends OkDocument = OkDocument> {
  name: string
  alias?: string
  summary: string
  argument?: { name: string; isRequired: boolean; choices?: readonly string[] }
  /** Maps a purpose, such as "Ship a beta", to a whole command line. */
  examples: Record<string, string>
  /** The name of the command's page in docs/, without `.md`. */
  manualPage: string
  /** `given` holds the options from the command line. `argument` is "" if none was typed. */
  run(given: AnyOptions, argument: string): Promise<Document | Exception>
  show(document: Document, paint: Painter, given: AnyOptions): CommandOutput
}

/** This function exists so that TypeScript infers the document type of `show` from `run`. */
export function defineCommand<Document extends OkDocument>(command: CliCommand<Document>): CliCommand {
  return command
}
