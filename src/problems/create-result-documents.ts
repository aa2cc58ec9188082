import type { Problem } from '../public/problem.ts'
import type { Exception, Ok, ReleaseItem } from '../public/release-documents.ts'
import { mergeSimilarProblems } from './merge-similar.ts'

export function createOkDocument<Type extends string, Data>(
  { warnings }: { warnings: Problem[] },
  type: Type,
  data: Data,
): Ok<Type, Data> {
  return { kind: 'ok', type, data: { ...data, warnings: mergeSimilarProblems(warnings) } }
}

export function createExceptionDocument(
  failures: [Problem, ...Problem[]],
  warnings: Problem[] = [],
  releases: ReleaseItem[] = [],
): Exception {
  const context = { failures: mergeSimilarProblems(failures), warnings: mergeSimilarProblems(warnings), releases }
  const { code, summary } = context.failures[0] as Problem
  return { kind: 'exception', type: code, data: { summary, context } }
}

export function getDocumentWarnings(document: Ok<string, unknown> | Exception): Problem[] {
  return document.kind === 'ok' ? document.data.warnings : document.data.context.warnings
}
