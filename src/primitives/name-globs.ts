/** Matches a package or branch name against a glob. Unlike in paths, `*` matches `/` too. `?` and `{a,b}` also work. */
export function matchesNameGlob(pattern: string, name: string): boolean {
  if (!isGlob(pattern)) return pattern === name
  const source = pattern
    .replace(/[.+^$()|[\]\\]/g, '\\$&')
    .replace(/\?/g, '.')
    .replace(/\*+/g, '.*')
    .replace(/\{([^{}]*)\}|[{}]/g, (brace, choices?: string) =>
      choices === undefined ? `\\${brace}` : `(?:${choices.replaceAll(',', '|')})`,
    )
  return new RegExp(`^${source}$`).test(name)
}

export function isGlob(pattern: string): boolean {
  return /[*?{]/.test(pattern)
}
