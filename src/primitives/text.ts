import { distance } from 'fastest-levenshtein'

export function shortenSha(sha: string): string {
  return sha.slice(0, 7)
}

export function formatCount(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`
}

/** Formats a size in decimal units, as npm does: 1 kB is 1000 bytes. */
export function formatByteSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`
  return bytes < 999_950 ? `${(bytes / 1000).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`
}

/** Lists the first items and counts the rest, as in "a, b and 3 more". */
export function formatShortList(items: readonly string[], most = 5): string {
  const rest = items.length - most
  return items.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '')
}

export function truncate(text: string, width: number): string {
  return text.length <= width ? text : `${text.slice(0, width - 1).replace(/[\ud800-\udbff]$/, '')}…`
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1)
}

export function formatIsoDate(date: Date): string {
  return date.toISOString().slice(0, 10)
}

/** Returns "Did you mean …?" with the nearest known word, or undefined if none is near. */
export function suggestSpelling(word: string, known: readonly string[]): string | undefined {
  const gap = (candidate: string): number => distance(word.toLowerCase(), candidate.toLowerCase())
  const [nearest] = known.toSorted((a, b) => gap(a) - gap(b))
  const isNear = nearest !== undefined && (gap(nearest) <= Math.max(2, word.length / 3) || nearest.startsWith(word))
  return isNear ? `Did you mean ${nearest}?` : undefined
}

/** Drops colour codes, and every character that steers a terminal or reorders text. Tabs and line feeds stay. */
export function stripControlCharacters(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it removes
  return text.replace(/\x1b\[[\d;]{0,32}[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, '')
}

/** Quotes a word for a POSIX shell where needed, so that users can paste the commands that messages suggest. */
export function quoteForShell(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`
}

export function toKebabCase(camelCase: string): string {
  return camelCase.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
}
