/** What a registry shows of one package. */
export interface RegistryMetadata {
  /** Each version, with the commit that it says it came from, and its message if it is deprecated. */
  versions: ReadonlyMap<string, { gitHead: string | undefined; deprecation?: string | undefined }>
  /** Versions that were published once, and so can never be used again. */
  unpublished: ReadonlySet<string>
  distTags: ReadonlyMap<string, string>
  /** The size of the document, where that is known. */
  bytes?: number | undefined
  /** Whether the registry sent the reader on to another one, as some do for a name that they lack. */
  isBorrowed?: boolean | undefined
}
