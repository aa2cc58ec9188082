/** A declaration whose doc comment has one of these tags is not part of the public API. */
export function hasInternalOrPrivateTag(docComment: string): boolean {
  return /(^|\*)\s*@(internal|private)\b/m.test(docComment)
}
