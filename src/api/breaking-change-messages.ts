// This file has all the wording of the API comparison. Other files pass around a code with its arguments.

import { formatCount } from '../primitives/text.ts'
import { CALL_SIGNATURE_NAME, CONSTRUCT_SIGNATURE_NAME } from './syntax/parse-members-and-signatures.ts'

const MAX_IMPORT_PATHS_SHOWN = 3

type StringArgs<Name extends string> = Record<Name, string>

/** For the table `{ gone: (args: { path: string }) => string }`, this type is `{ code: 'gone'; path: string }`. */
type MessageCodeWithArgs<Table> = {
  [Code in keyof Table]: Table[Code] extends (args: infer Given, is: string) => string ? { code: Code } & Given : never
}[keyof Table]

const SIGNATURE_LABELS = new Map([
  [CALL_SIGNATURE_NAME, 'its call signature'],
  [CONSTRUCT_SIGNATURE_NAME, 'its constructor'],
])

/** Each text says how a type has changed. A text that starts with a verb is put after the names of the members. */
const TYPE_DIFFERENCE_TEXTS = {
  notValue: () => 'it is no longer a value',
  notType: () => 'it is no longer a type',
  nowAbstract: () => 'the class is now abstract',
  nowUnknown: () => 'any is now unknown',
  nowReadonly: () => 'the array is now readonly',
  readonlyRefused: () => 'a readonly array is no longer accepted',
  typeRefused: ({ type }: StringArgs<'type'>) => `${type} is no longer accepted`,
  typeWidened: ({ from, to }: StringArgs<'from' | 'to'>) => `${from} may now be ${to}`,
  recomputed: ({ name }: { name: string | undefined }) => `${name ?? 'its type'} is computed in another way`,
  baseLost: ({ type }: StringArgs<'type'>) => `it no longer has all the members of ${type}`,
  baseRequired: ({ type }: StringArgs<'type'>) => `it must now fit ${type}`,
  typeParameterRequired: () => 'it has a new required type parameter',
  typeParameterLost: ({ name }: StringArgs<'name'>) => `it no longer takes the type parameter ${name}`,
  parameterRequired: () => 'it has a new required parameter',
  parameterLost: ({ name }: StringArgs<'name'>) => `it no longer takes ${name}`,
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

export type TypeDifference = MessageCodeWithArgs<typeof TYPE_DIFFERENCE_TEXTS>

/** `entry` is the import path, such as `widget/utils`. `name` is the export's name, and empty for `export =`. */
export interface ImportPathAndExportName {
  entry: string
  name: string
}

/** `others` lists further import paths that the same message applies to. */
interface ImportPathsInMessage {
  entry: string
  others?: readonly string[]
}

interface TypeChangeMessageArgs extends ImportPathAndExportName {
  isFinding: boolean
  path: readonly string[]
  members: readonly string[]
  difference: TypeDifference
}

function formatImportPaths({ entry, others = [] }: ImportPathsInMessage): string {
  const rest =
    others.length > MAX_IMPORT_PATHS_SHOWN
      ? formatCount(others.length, 'more path')
      : others.map((one) => `"${one}"`).join(', ')
  return rest ? `"${entry}" (and ${rest})` : `"${entry}"`
}

const formatExport = (args: ImportPathAndExportName): string =>
  `The export ${args.name && `"${args.name}" `}of ${formatImportPaths(args)}`

function formatTypeChange(change: TypeChangeMessageArgs): string {
  const { isFinding, path, members, difference } = change
  const verb = isFinding ? 'no longer fits its old type' : 'has changed in a way that may be harmless'
  const names = members.map((name) => SIGNATURE_LABELS.get(name) ?? name).join(', ')
  const describe = TYPE_DIFFERENCE_TEXTS[difference.code] as (args: TypeDifference, is: string) => string
  const clause = `${names} ${describe(difference, members.length > 1 ? 'are' : 'is')}`.trim()
  return `${formatExport(change)} ${verb}: ${path.length > 0 ? `at ${path.join(' > ')}, ` : ''}${clause}`
}

/** Each message is a sentence with no full stop. */
const API_MESSAGE_TEXTS = {
  binGone: ({ command }: StringArgs<'command'>) => `The bin "${command}" is gone`,
  enginesChanged: ({ from, to }: StringArgs<'from' | 'to'>) => `"engines.node" has gone from "${from}" to "${to}"`,
  enginesNarrower: ({ from, to }: StringArgs<'from' | 'to'>) =>
    `"engines.node" has gone from "${from}" to "${to}", which is narrower`,
  pathGone: ({ path }: StringArgs<'path'>) => `The path "${path}" is gone`,
  catchAllGone: ({ path }: StringArgs<'path'>) => `The path "${path}" is gone from "exports"`,
  catchAllShrunk: (args: ImportPathsInMessage & { lost: number }) =>
    `${formatImportPaths(args)} opens whole folders, and has lost ${formatCount(args.lost, 'file')}`,
  filesHidden: () => 'Files that "exports" now hides may have been imported by their paths',
  conditionLost: (args: ImportPathsInMessage & StringArgs<'condition'>) =>
    `${formatImportPaths(args)} has lost the condition "${args.condition}"`,
  formatChanged: (args: ImportPathsInMessage & StringArgs<'from' | 'to'>) =>
    `The module type of ${formatImportPaths(args)} has changed from ${args.from} to ${args.to}`,
  namesUnread: (args: ImportPathsInMessage & StringArgs<'file'>) =>
    `The names that ${formatImportPaths(args)} exports in ${args.file} cannot be read without running it`,
  exportGone: (args: ImportPathAndExportName) => `${formatExport(args)} is gone`,
  exportNotFound: (args: ImportPathAndExportName) =>
    `${formatExport(args)} was not found, and may be passed on from elsewhere`,
  typeNotFound: (args: ImportPathAndExportName) => `${formatExport(args)} was not found`,
  typeMovedOut: (args: ImportPathAndExportName) => `${formatExport(args)} is now declared outside the package's files`,
  typeChanged: formatTypeChange,
  styleChanged: (args: ImportPathsInMessage) =>
    `The types of ${formatImportPaths(args)} are declared in another style now`,
  augmentationChanged: ({ file }: StringArgs<'file'>) =>
    `A "declare global" or "declare module" block in ${file} has changed`,
  noCompiler: () => 'Types were skipped, since the project has no tsc in node_modules',
  compilerFailed: () => 'Types were skipped, since tsc could not read the declarations',
  compilerLate: () => 'Some types were skipped, since tsc did not finish in time',
  tooManyTypes: () => 'Some types were skipped, since there are too many',
}

export type ApiMessage = MessageCodeWithArgs<typeof API_MESSAGE_TEXTS>

export const formatApiMessage = (message: ApiMessage): string =>
  (API_MESSAGE_TEXTS[message.code] as (args: ApiMessage) => string)(message)
