// A verdict is a code with arguments until it is reported. All of its words are here.

import { count } from '../primitives/text.ts'
import { CALL, CONSTRUCT } from './syntax/members.ts'

const MOST_PATHS_SHOWN = 3

type Args<Name extends string> = Record<Name, string>

/** A code of the table, with the arguments that its text needs. */
type CodeOf<Table> = {
  [Code in keyof Table]: Table[Code] extends (args: infer Given, is: string) => string ? { code: Code } & Given : never
}[keyof Table]

const SIGNATURES = new Map([
  [CALL, 'its call signature'],
  [CONSTRUCT, 'its constructor'],
])

/** How a type has changed. Those that start with a verb follow the members that they are about. */
const DIFFERENCES = {
  notValue: () => 'it is no longer a value',
  notType: () => 'it is no longer a type',
  nowAbstract: () => 'the class is now abstract',
  nowUnknown: () => 'any is now unknown',
  nowReadonly: () => 'the array is now readonly',
  readonlyRefused: () => 'a readonly array is no longer accepted',
  typeRefused: ({ type }: Args<'type'>) => `${type} is no longer accepted`,
  typeWidened: ({ from, to }: Args<'from' | 'to'>) => `${from} may now be ${to}`,
  recomputed: ({ name }: { name: string | undefined }) => `${name ?? 'its type'} is computed in another way`,
  baseLost: ({ type }: Args<'type'>) => `it no longer has all the members of ${type}`,
  baseRequired: ({ type }: Args<'type'>) => `it must now fit ${type}`,
  typeParameterRequired: () => 'it has a new required type parameter',
  typeParameterLost: ({ name }: Args<'name'>) => `it no longer takes the type parameter ${name}`,
  parameterRequired: () => 'it has a new required parameter',
  parameterLost: ({ name }: Args<'name'>) => `it no longer takes ${name}`,
  restChanged: () => 'its rest parameter has changed',
  restLost: () => 'it no longer takes any number of arguments',
  thisRequired: () => 'it now asks for a type of this',
  thisLost: () => 'a callback is no longer given its this',
  argumentLost: () => 'a callback is given fewer arguments',
  memberRequired: () => 'must now be given',
  memberAbstract: () => 'must now be implemented',
  memberOptional: () => 'may now be missing',
  memberReadonly: () => 'can no longer be set',
  memberLost: () => 'can no longer be found',
  memberRefused: (_: unknown, is: string) => `${is} no longer accepted`,
  notMethod: (_: unknown, is: string) => `${is} no longer a method`,
  nowMethod: (_: unknown, is: string) => `${is} now a method`,
}

export type Difference = CodeOf<typeof DIFFERENCES>

/** `entry` is what is imported, such as `widget/utils`. An entry with `export =` has an export with no name. */
export interface Export {
  entry: string
  name: string
}

/** `others` are the entries of which the same can be said. */
interface Entries {
  entry: string
  others?: readonly string[]
}

interface TypeChange extends Export {
  isFinding: boolean
  path: readonly string[]
  members: readonly string[]
  difference: Difference
}

function listed({ entry, others = [] }: Entries): string {
  const rest =
    others.length > MOST_PATHS_SHOWN ? count(others.length, 'more path') : others.map((one) => `"${one}"`).join(', ')
  return rest ? `"${entry}" (and ${rest})` : `"${entry}"`
}

const theExport = (args: Export): string => `The export ${args.name && `"${args.name}" `}of ${listed(args)}`

function describeChange(change: TypeChange): string {
  const { isFinding, path, members, difference } = change
  const verb = isFinding ? 'no longer fits its old type' : 'has changed in a way that may be harmless'
  const subject = members.map((name) => SIGNATURES.get(name) ?? name).join(', ')
  const describe = DIFFERENCES[difference.code] as (args: Difference, is: string) => string
  const clause = `${subject} ${describe(difference, members.length > 1 ? 'are' : 'is')}`.trim()
  return `${theExport(change)} ${verb}: ${path.length > 0 ? `at ${path.join(' > ')}, ` : ''}${clause}`
}

/** Each is a sentence with no full stop. */
const MESSAGES = {
  binGone: ({ command }: Args<'command'>) => `The bin "${command}" is gone`,
  enginesChanged: ({ from, to }: Args<'from' | 'to'>) => `"engines.node" has gone from "${from}" to "${to}"`,
  enginesNarrower: ({ from, to }: Args<'from' | 'to'>) =>
    `"engines.node" has gone from "${from}" to "${to}", which is narrower`,
  pathGone: ({ path }: Args<'path'>) => `The path "${path}" is gone`,
  catchAllGone: ({ path }: Args<'path'>) => `The path "${path}" is gone from "exports"`,
  catchAllShrunk: (args: Entries & { lost: number }) =>
    `${listed(args)} opens whole folders, and has lost ${count(args.lost, 'file')}`,
  filesHidden: () => 'Files that "exports" now hides may have been imported by their paths',
  conditionLost: (args: Entries & Args<'condition'>) => `${listed(args)} has lost the condition "${args.condition}"`,
  formatChanged: (args: Entries & Args<'from' | 'to'>) =>
    `The module type of ${listed(args)} has changed from ${args.from} to ${args.to}`,
  namesUnread: (args: Entries & Args<'file'>) =>
    `The names that ${listed(args)} exports in ${args.file} cannot be read without running it`,
  exportGone: (args: Export) => `${theExport(args)} is gone`,
  exportNotFound: (args: Export) => `${theExport(args)} was not found, and may be passed on from elsewhere`,
  typeNotFound: (args: Export) => `${theExport(args)} was not found`,
  typeMovedOut: (args: Export) => `${theExport(args)} is now declared outside the package's files`,
  typeChanged: describeChange,
  styleChanged: (args: Entries) => `The types of ${listed(args)} are declared in another style now`,
  augmentationChanged: ({ file }: Args<'file'>) =>
    `A "declare global" or "declare module" block in ${file} has changed`,
  noCompiler: () => 'Types were skipped, since the project has no tsc in node_modules',
  compilerFailed: () => 'Types were skipped, since tsc could not read the declarations',
  compilerLate: () => 'Some types were skipped, since tsc did not finish in time',
  tooManyTypes: () => 'Some types were skipped, since there are too many',
}

export type Message = CodeOf<typeof MESSAGES>

export const textOf = (message: Message): string => (MESSAGES[message.code] as (args: Message) => string)(message)
