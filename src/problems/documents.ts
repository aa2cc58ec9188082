import type { Exception, Ok, ReleaseItem } from '../public/documents.ts'
import type { Problem } from '../public/problem.ts'
import { mergeAlike } from './merge-alike.ts'

export function ok<Type extends string, Data>(
  { warnings }: { warnings: Problem[] },
  type: Type,
  data: Data,
): Ok<Type, Data> {
  return { kind: 'ok', type, data: { ...data, warnings: mergeAlike(warnings) } }
}

export function exception(
  failures: [Problem, ...Problem[]],
  warnings: Problem[] = [],
  releases: ReleaseItem[] = [],
): Exception {
  const context = { failures: mergeAlike(failures), warnings: mergeAlike(warnings), releases }
  const { code, summary } = context.failures[0] as Problem
  return { kind: 'exception', type: code, data: { summary, context } }
}

export function warningsOf(document: Ok<string, unknown> | Exception): Problem[] {
  return document.kind === 'ok' ? document.data.warnings : document.data.context.warnings
}
