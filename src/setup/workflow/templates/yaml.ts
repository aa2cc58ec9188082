import { stringify } from 'yaml'

/** Quotes keep YAML from reading a branch name or a path as a number or as syntax. */
export function quoteYamlString(text: string): string {
  return JSON.stringify(text)
}

/** Writes a command as a YAML value, in quotes only where it needs them. */
export function toYamlScalar(text: string): string {
  return stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd()
}

export function renderYamlMap(key: string, values: Record<string, string | number | boolean | undefined>): string[] {
  const lines = Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : `  ${name}: ${value}`))
  return lines.length > 0 ? [`${key}:`, ...lines] : []
}
