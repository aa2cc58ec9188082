// Splits a commit's body into paragraphs and code blocks, in linear time.

import { CODE_FENCE, isClosingFence } from '../../plan/commits/parse-body-and-footers.ts'

export interface CommitBodyBlock {
  lines: string[]
  isCode: boolean
}

/** The `filterLine` callback gets each line outside code, in order, and returns the text to keep or undefined. */
export function splitBodyIntoBlocks(
  lines: readonly string[],
  filterLine: (line: string, index: number) => string | undefined = (line) => line,
): CommitBodyBlock[] {
  const blocks: CommitBodyBlock[] = []
  let open: CommitBodyBlock | undefined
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
      if (isClosingFence(line, fence)) [fence, open] = [undefined, undefined]
      continue
    }
    fence = line.match(CODE_FENCE)?.[1]
    if (fence || !line) open = undefined
    if (line) add(line, fence !== undefined)
  }
  return blocks
}

export function joinBodyBlocks(blocks: readonly CommitBodyBlock[]): string {
  return blocks.map(({ lines }) => lines.join('\n')).join('\n\n')
}

export function splitOffFirstParagraph(text: string): { first: string; rest: string } {
  const blocks = splitBodyIntoBlocks(text.split('\n'))
  return { first: joinBodyBlocks(blocks.slice(0, 1)), rest: joinBodyBlocks(blocks.slice(1)) }
}
