/** A message whose fixed wording is kept apart from its values, such as a package's name. */
export interface MergeableText {
  /** The message with "…" in place of each value. Messages with the same wording can be merged. */
  wording: string
  values: string[]
  text: string
}

/** Use this template tag for a message that many packages can get, so that their messages can be merged into one. */
export function mergeableText(words: TemplateStringsArray, ...parts: unknown[]): MergeableText {
  const filled = parts.map((part) =>
    isMergeableText(part) ? part : { wording: '…', values: [String(part)], text: String(part) },
  )
  const join = (key: 'wording' | 'text'): string => words.map((word, at) => word + (filled[at]?.[key] ?? '')).join('')
  return { wording: join('wording'), values: filled.flatMap(({ values }) => values), text: join('text') }
}

function isMergeableText(part: unknown): part is MergeableText {
  return typeof part === 'object' && part !== null && 'wording' in part
}
