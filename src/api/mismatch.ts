// tsc explains why one type does not fit another in a chain of lines, from the outside in. Only a chain that ends in
// something plain is believed: two spellings of one generic type often fail to match.

const PLAIN = /^(string|number|bigint|boolean|symbol|void|null|undefined|true|false|-?\d[\d.]*|"[^"]*")(\[\])?$/
const LITERAL = /^(true|false|-?\d[\d.]*|"[^"]*")$/
const INTERNAL_PROPERTY =
  /^(Types of property|Property|The types of|The types returned by) '([^']*\.)?["[]*[_~$]|: [_~$][\w$]*(, [_~$][\w$]*)*$/
const GENERIC = /could be instantiated with|Two different types with this name/

export const IS_GONE = 'can no longer be found'

const isPlain = (type: string): boolean => type.split(' | ').every((member) => PLAIN.test(member))

/** What changed, in words, if the chain shows for sure that a new value cannot stand in for the old one. */
export function sureChange(chain: readonly string[], handedOut: ReadonlySet<string>): string | undefined {
  if (chain.some((line) => INTERNAL_PROPERTY.test(line) || GENERIC.test(line))) return undefined
  if (isAboutAnotherMember(chain)) return undefined
  const turns = chain.flatMap((line, index) => (line.startsWith('Types of parameters') ? index : []))
  const [turn] = turns
  if (turn !== undefined) {
    // With overloads tsc explains the first that fails, which need not be the one that was meant to fit.
    const isOverloaded = /^Type '\{ (new )?[(<]/.test(chain[turn - 1] ?? '')
    const words =
      chain
        .slice(isOverloaded ? turn - 1 : turn + 1)
        .join(' ')
        .match(/[\w$]+/g) ?? []
    if (words.some((word) => handedOut.has(word))) return undefined
  }

  const change = leafChange(chain.at(-1) ?? '', turns.length % 2 === 1)
  const places = chain.flatMap(
    (line) => line.match(/^(?:Types of (?:property|parameters)|The types (?:of|returned by)) '([^']+)'/)?.[1] ?? [],
  )
  return change && (places.length > 0 ? `at ${places.join(' > ')}, ${change}` : change)
}

/** Against a union tsc explains whichever member it likes, which need not be the one that was meant to fit. */
function isAboutAnotherMember(chain: readonly string[]): boolean {
  const [outer = '', leaf = ''] = chain.slice(-2).map((line) => line.replace(/import\("[^"]*"[^)]*\)\./g, ''))
  const [, source, union] = outer.match(/^Type '(.*)' is not assignable to type '(.*)'\.$/) ?? []
  const [, member] = leaf.match(/(?:but required in|properties from) type '(.*)'[.:]/) ?? []
  return member !== undefined && leaf.includes(`ype '${source}'`) && member !== union && member !== source
}

/** In a parameter the two sides change places: the old type has to fit the new one. */
function leafChange(line: string, isInput: boolean): string | undefined {
  const [, from = '', to = ''] = line.match(/^Type '(.*)' is not assignable to type '(.*)'\.( Did you mean.*)?$/) ?? []
  if (line.startsWith('Target signature provides too few arguments') || needsMoreArguments(from, to)) {
    return isInput ? 'a callback is given fewer arguments' : 'it has a new required parameter'
  }
  const missing = line.match(
    /^Property '([^']+)' is missing .* but required|is missing the following properties from type .*?': (.*?)\.?$/,
  )
  if (missing) return `${missing[1] ?? missing[2]} ${isInput ? 'must now be given' : IS_GONE}`
  const optional = line.match(/^Property '([^']+)' is optional/)?.[1]
  if (optional) return `${optional} ${isInput ? 'must now be given' : 'may now be missing'}`

  // A new constant is mostly a version, a default, or one more member of a list.
  if (!isInput && LITERAL.test(from) && (LITERAL.test(to) || !PLAIN.test(to))) return undefined
  const isConcrete = (type: string): boolean =>
    !/[<[]|\b(extends|keyof) /.test(type.replace(/\b(Promise|Array|Record|Map|Set)<|\[\]/g, '')) &&
    !/^[A-Z]\w?$|^T[A-Z]|^never$/.test(type)
  if (!(isPlain(from) && isConcrete(to)) && !(isPlain(to) && isConcrete(from))) return undefined
  return isInput ? `${from} is no longer accepted` : `${to} may now be ${from}`
}

/** tsc 5.0 only shows the two signatures, and does not say that this is why they differ. */
function needsMoreArguments(from: string, to: string): boolean {
  const [needed, given] = [parametersOf(from), parametersOf(to)]
  if (!needed || !given || given.some((one) => one.startsWith('...'))) return false
  return needed.filter((one) => /^\w*:/.test(one)).length > given.length
}

function parametersOf(type: string): string[] | undefined {
  let depth = 0
  let outline = ''
  for (const character of type.replace(/"[^"]*"|=>/g, '')) {
    if (')>]}'.includes(character)) depth--
    if (depth === 0 || (depth === 1 && /\([^)]*$/.test(outline) && !'(<[{)>]}'.includes(character)))
      outline += character
    if ('(<[{'.includes(character)) depth++
  }
  return outline
    .match(/^(?:new )?(?:<>)?\((.*?)\) /)?.[1]
    ?.split(', ')
    .filter((one) => one && !one.startsWith('this:'))
}
