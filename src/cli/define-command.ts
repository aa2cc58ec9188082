import type { Exception, Ok, Problem } from '../index.ts'
import type { AnyOptions } from '../public/flag-and-option-definitions.ts'
import type { Painter } from './colours-and-escaping.ts'

export type OkDocument = Ok<string, unknown>

/** What a command prints at its end without --json. `text` goes to stdout. */
export interface CommandTextOutput {
  text: string
  /** Whether `text` is meant for a file or a program, and so must not be wrapped. */
  isVerbatim?: boolean
  /** Why the command has nothing to print, such as "no commits since the last release". It goes to stderr. */
  stopReason?: Problem | null
  exitCode?: number
}

export interface CliCommand<Document extends OkDocument = OkDocument> {
  name: string
  alias?: string
  summary: string
  argument?: { name: string; isRequired: boolean; choices?: readonly string[] }
  /** The examples in the command's help. Each maps a purpose, such as "Ship a beta", to a whole command line. */
  examples: Record<string, string>
  /** The name of the command's page in docs/, without `.md`. */
  manualPage: string
  /** Runs the command with its flags (`given`) and the word after its name (`argument`, which is "" if absent). */
  run(given: AnyOptions, argument: string): Promise<Document | Exception>
  show(document: Document, paint: Painter, given: AnyOptions): CommandTextOutput
}

/** Wrap a command's definition in this, so that TypeScript infers what its `show` receives from what `run` returns. */
export function defineCommand<Document extends OkDocument>(command: CliCommand<Document>): CliCommand {
  return command
}
