// We import the ESM build, since a bundler cannot follow the requires in the library's main file, which is UMD.
import { applyEdits, findNodeAtLocation, modify, parseTree } from 'jsonc-parser/lib/esm/main.js'

/** Sets one value, and leaves the rest of the text, its indentation and its line ends as they are. */
export function setValueInJsonText(text: string, path: string[], value: unknown): string {
  const bom = text.startsWith('\ufeff') ? '\ufeff' : ''
  const json = text.slice(bom.length)
  const lineEnd = json.includes('\r\n') ? '\r\n' : '\n'
  const indent = json.match(/^[ \t]+(?=")/m)?.[0]
  const tree = parseTree(json)
  // A new property is inserted at the first key of the path that is missing, so that key's depth sets its indentation.
  const depth = path.findIndex((_, index) => !tree || !findNodeAtLocation(tree, path.slice(0, index + 1)))
  // We format the edit ourselves, since the library's formatter also rewrites the neighbouring lines.
  const edits = modify(json, path, value, {}).map((edit) => {
    const [, comma = '', property] = edit.content.match(/^(,?)(".*?": .*)$/s) ?? []
    if (!property || edit.length > 0 || !indent) return edit
    const added = JSON.stringify(JSON.parse(`{${property}}`), null, indent)
      .split('\n')
      .slice(1, -1)
    const lines = added.map((line) => lineEnd + indent.repeat(depth) + line).join('')
    const ending = !comma && json[edit.offset] === '}' ? lineEnd + indent.repeat(depth) : ''
    return { ...edit, content: comma + lines + ending }
  })
  return bom + applyEdits(json, edits)
}
