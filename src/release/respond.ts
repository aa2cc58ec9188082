import { type Context, createContext } from '../base/context.ts'
import { problemsOf } from '../base/problem.ts'
import type { Exception, Ok, ReleaseItem } from '../public/documents.ts'
import type { Options } from '../public/options.ts'
import type { Problem } from '../public/problem.ts'

export function ok<Type extends string, Data>({ warnings }: Context, type: Type, data: Data): Ok<Type, Data> {
  return { kind: 'ok', type, data: { ...data, warnings } }
}

export function exception(
  warnings: Problem[],
  failures: [Problem, ...Problem[]],
  releases: ReleaseItem[] = [],
): Exception {
  const [{ code, summary }] = failures
  return { kind: 'exception', type: code, data: { summary, context: { failures, warnings, releases } } }
}

/** Runs a command. Whatever happens, the result is a document, and has no secret in it. */
export async function respond<Document>(
  options: Options,
  command: (context: Context) => Promise<Document>,
): Promise<Document | Exception> {
  const context = createContext(options)
  const document = await command(context).catch((error: unknown) => exception(context.warnings, problemsOf(error)))
  return context.secrets.maskAll(document)
}
