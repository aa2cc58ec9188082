/** A message as data: its fixed wording, and the values that single one case out. */
export interface Phrase {
  /** The same for each message of one cause. */
  wording: string
  values: string[]
  text: string
}

/** Tags the template of a message that many members can get, so that their messages can be merged into one. */
export function phrase(words: TemplateStringsArray, ...parts: unknown[]): Phrase {
  const filled = parts.map((part) =>
    isPhrase(part) ? part : { wording: '…', values: [String(part)], text: String(part) },
  )
  const join = (key: 'wording' | 'text'): string => words.map((word, at) => word + (filled[at]?.[key] ?? '')).join('')
  return { wording: join('wording'), values: filled.flatMap(({ values }) => values), text: join('text') }
}

function isPhrase(part: unknown): part is Phrase {
  return typeof part === 'object' && part !== null && 'wording' in part
}
