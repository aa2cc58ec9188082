// Splits a commit's body into paragraphs and code blocks, in linear time.

import { closesFence, FENCE } from '../../plan/commits/body.ts'

export interface Block {
  lines: string[]
  isCode: boolean
}

/** `filterLine` is called in order for each line outside code. It returns the line to keep, or undefined to drop it. */
export function blocksOf(
  lines: readonly string[],
  filterLine: (line: string, index: number) => string | undefined = (line) => line,
): Block[] {
  const blocks: Block[] = []
  let open: Block | undefined
  let fence: string | undefined
  const add = (line: string, isCode: boolean): void => {
    if (!open) {
      open = { lines: [], isCode }
      blocks.push(open)
    }
    open.lines.push(line)
  }
  for (const [index, typed] of lines.entries()) {
    const line = fence ? typed : (filterLine(typed, index) ?? '').trimEnd()
    if (fence) {
      add(line, true)
      if (closesFence(line, fence)) [fence, open] = [undefined, undefined]
      continue
    }
    fence = line.match(FENCE)?.[1]
    if (fence || !line) open = undefined
    if (line) add(line, fence !== undefined)
  }
  return blocks
}

export function joinBlocks(blocks: readonly Block[]): string {
  return blocks.map(({ lines }) => lines.join('\n')).join('\n\n')
}

export function splitBody(text: string): { first: string; rest: string } {
  const blocks = blocksOf(text.split('\n'))
  return { first: joinBlocks(blocks.slice(0, 1)), rest: joinBlocks(blocks.slice(1)) }
}
