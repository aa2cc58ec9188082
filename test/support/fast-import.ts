export interface ImportedCommit {
  message: string
  files?: Record<string, string>
  /** Annotated. */
  tags?: string[]
}

/** Input for `git fast-import` that adds these commits to `ref`, a minute apart. */
export function importStream(ref: string, from: string, commits: readonly ImportedCommit[]): string {
  const data = (text: string): string => `data ${Buffer.byteLength(text)}\n${text}\n`
  const now = Math.floor(Date.now() / 1000)
  const blocks = commits.map(({ message, files = {}, tags = [] }, index) => {
    const person = `Ada Example <ada@example.com> ${now - 60 * (commits.length - index)} +0000`
    return [
      `commit ${ref}\nmark :${index + 1}\ncommitter ${person}\n${data(message)}`,
      index === 0 ? `from ${from}\n` : '',
      ...Object.entries(files).map(([path, text]) => `M 644 inline ${path}\n${data(text)}`),
      ...tags.map((tag) => `tag ${tag}\nfrom :${index + 1}\ntagger ${person}\n${data(tag)}`),
    ].join('')
  })
  return blocks.join('')
}
