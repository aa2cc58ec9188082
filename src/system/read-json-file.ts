import { readFileSync, statSync } from 'node:fs'
import type { ParseError } from 'jsonc-parser/lib/esm/main.js'
import { type JsonObject, parseJsonObject } from '../primitives/objects.ts'
import { fail } from '../problems/problem.ts'
import type { Code } from '../public/codes.ts'

export const MAX_JSON_FILE_BYTES = 5 * 1024 * 1024

/** Reads a file that must hold a JSON object. Errors get the error code `code`, and name the file as `label`. */
export async function readJsonFileOrFail(path: string, label: string, code: Code): Promise<JsonObject> {
  if (statSync(path).size > MAX_JSON_FILE_BYTES) {
    fail(code, `${label} is larger than the limit of 5 MiB.`, 'Move the bulk into a file of its own.', { file: label })
  }
  const text = decodeStrictUtf8(readFileSync(path))
  if (text === undefined) fail(code, `${label} is not UTF-8 text.`, 'Save it as UTF-8, as npm needs.', { file: label })
  return parseJsonObject(text) ?? failWithSyntaxError(text, label, code)
}

function decodeStrictUtf8(bytes: Buffer): string | undefined {
  try {
    return bytes.includes(0) ? undefined : new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    return undefined
  }
}

/** jsonc-parser finds the error, since JSON.parse words it differently on each runtime and may give no position. */
async function failWithSyntaxError(text: string, file: string, code: Code): Promise<never> {
  const { parse, printParseErrorCode } = await import('jsonc-parser/lib/esm/main.js')
  const errors: ParseError[] = []
  parse(text, errors, { disallowComments: true })
  const [first] = errors
  if (!first) fail(code, `${file} does not hold a JSON object.`, 'It must start with { and end with }.', { file })
  const line = text.slice(0, first.offset).split(/\r\n?|\n/).length
  const cause = printParseErrorCode(first.error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase()
  const fix = 'Fix that line. JSON allows no comments, single quotes or trailing commas.'
  fail(code, `${file} is not valid JSON: ${cause} on line ${line}.`, fix, { file, line })
}
