import { createHash } from 'node:crypto'

/** This many bytes are enough for a file's first line, and for the whole of a Git LFS pointer. */
const FILE_HEAD_BYTES = 512

/** We search files for `bytes`, but report a match by `name`, since the bytes may be a secret. */
export type NamedBytesToFind = readonly [bytes: Buffer, name: string]

export interface ScannedFile {
  size: number
  /** The head is the file's first bytes, decoded as Latin-1. */
  head: string
  sha256: string
  /** The list has the name of each search term that the file contains. */
  found: string[]
}

/** A scanner hashes and searches one file chunk by chunk, without keeping the file in memory. */
export class StreamingFileScanner {
  readonly #terms: readonly NamedBytesToFind[]
  readonly #overlap: number
  readonly #hash = createHash('sha256')
  readonly #found = new Set<string>()
  #tail: Buffer = Buffer.alloc(0)
  #head = ''
  #size = 0

  constructor(terms: readonly NamedBytesToFind[]) {
    this.#terms = terms
    this.#overlap = Math.max(1, ...terms.map(([bytes]) => bytes.length - 1))
  }

  add(chunk: Buffer): void {
    // A search term can lie across two or more chunks, so we also search where they join.
    const seam = Buffer.concat([this.#tail, chunk.subarray(0, this.#overlap)])
    for (const [bytes, name] of this.#terms) if (chunk.includes(bytes) || seam.includes(bytes)) this.#found.add(name)
    this.#tail = (chunk.length >= this.#overlap ? chunk : seam).subarray(-this.#overlap)
    if (this.#size < FILE_HEAD_BYTES) this.#head += chunk.toString('latin1', 0, FILE_HEAD_BYTES - this.#size)
    this.#size += chunk.length
    this.#hash.update(chunk)
  }

  end(): ScannedFile {
    return { size: this.#size, head: this.#head, sha256: this.#hash.digest('hex'), found: [...this.#found] }
  }
}
