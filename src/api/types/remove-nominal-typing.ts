// TypeScript compares private members, unique symbols and const enums by where they were declared, so two copies of one
// package would never match.

import { splitMembers } from '../syntax/parse-members-and-signatures.ts'
import { type SyntaxTokens, tokenizeDeclarations } from '../syntax/tokenize.ts'

/** We rewrite private members, unique symbols and const enums, so that tsc compares types by structure alone. */
export function removeNominalTyping(text: string): string {
  let kept = ''
  let end = 0
  for (const member of /private|protected/.test(text) ? findNonPublicMembers(tokenizeDeclarations(text)) : []) {
    kept += text.slice(end, member[0]?.start)
    end = member.at(-1)?.end ?? text.length
  }
  return (kept + text.slice(end))
    .replace(/(?<![\w$])([\w$]+)\s*:\s*unique symbol\b/g, '$1: "_$1"')
    .replace(/\bconst enum\b/g, 'enum')
}

function findNonPublicMembers(tokens: SyntaxTokens): SyntaxTokens[] {
  return tokens.flatMap(({ text, inside = [] }) =>
    text === '{'
      ? splitMembers(inside).flatMap((member) => (isNonPublicMember(member) ? [member] : findNonPublicMembers(member)))
      : findNonPublicMembers(inside),
  )
}

const isNonPublicMember = ([first, second]: SyntaxTokens): boolean =>
  first?.text === '#private' ||
  (/^(private|protected)$/.test(first?.text ?? '') && !/^(constructor|[(<?:=]?)$/.test(second?.text ?? ''))
