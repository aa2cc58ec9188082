import type { Context } from '../base/context.ts'
import { withScratchFolder } from '../base/files.ts'
import { objectIn } from '../base/json.ts'
import { doubt, finding, type Shipment, specifierOf, type Verdict } from './comparison.ts'
import { handedOutTypes, structural } from './declarations.ts'
import { LOADERS } from './entries.ts'
import { IS_GONE, sureChange } from './mismatch.ts'
import { hasExportAssignment, namesOf } from './names.ts'
import { isTypeScript, resolveEntry } from './resolve.ts'
import { type Compiler, type Complaint, typeCheck } from './tsc.ts'

/** tsc's ways of saying that a name is no value, or no type. */
const NO_SUCH_NAME = [2339, 2551, 2693, 2694, 2708, 2724, 2749]
const NEEDS_TYPE_ARGUMENTS = [2314, 2707]

/** `twin` is a second copy of the old package. What does not even fit that copy cannot be compared. */
type Copy = 'old' | 'twin' | 'new'

/** One export, as a value or as a type. */
interface Probe {
  label: string
  isType: boolean
  typeIn: (copy: Copy) => string
}

/** What tsc said of a probe's three lines: the twin as the old, the new as the old, and the old as the new. */
interface Result extends Probe {
  control: Complaint | undefined
  forth: Complaint | undefined
  back: Complaint | undefined
}

export function typedSubpaths(old: Shipment, subpaths: readonly string[]): string[] {
  return subpaths.filter((subpath) => declarationsOf(old, subpath))
}

function declarationsOf(shipment: Shipment, subpath: string): string | undefined {
  return LOADERS.map((loader) => resolveEntry(shipment, subpath, [...loader, 'types'])).find(Boolean)
}

function folderOf(copy: Copy, name: string): string {
  return `${copy}/node_modules/${name}`
}

function probesOf(name: string, old: Shipment, current: Shipment, subpath: string): Probe[] | Verdict {
  const entry = specifierOf(old, subpath)
  const [from, to] = [declarationsOf(old, subpath), declarationsOf(current, subpath)]
  if (!from || !to) return []
  const moduleIn = (copy: Copy): string => {
    const path = (copy === 'new' ? to : from).replace(/(\.d)?\.([cm]?)ts$/, '.$2js')
    return `import(${JSON.stringify(`./${folderOf(copy, name)}/${path}`)})`
  }
  if (hasExportAssignment(old, from) !== hasExportAssignment(current, to))
    return doubt(`The types of ${entry} are declared in another style now`)
  if (hasExportAssignment(old, from))
    return [{ label: `The export of ${entry}`, isType: false, typeIn: (copy) => `typeof ${moduleIn(copy)}` }]
  const { names } = namesOf(old, from)
  return [...names]
    .filter((one) => /^[A-Za-z$][\w$]*$/.test(one))
    .flatMap((one) => [
      {
        label: `The export "${one}" of ${entry}`,
        isType: false,
        typeIn: (copy: Copy) => `typeof ${moduleIn(copy)}.${one}`,
      },
      { label: `The export "${one}" of ${entry}`, isType: true, typeIn: (copy: Copy) => `${moduleIn(copy)}.${one}` },
    ])
}

/** Paths come from `readTarball`, which lets none lead out of its folder. */
function filesOf(name: string, copy: Copy, { contents }: Shipment): [string, string][] {
  return [...contents].flatMap(([path, bytes]): [string, string][] => {
    const target = `${folderOf(copy, name)}/${path}`
    // tsc takes two folders with one name and version for the same package, and would compare nothing.
    if (/(^|\/)package\.json$/.test(path))
      return [[target, JSON.stringify({ ...objectIn(bytes.toString()), version: undefined })]]
    return isTypeScript(path) ? [[target, path.includes('.d.') ? structural(bytes.toString()) : bytes.toString()]] : []
  })
}

function hasSameTypes(old: Shipment, current: Shipment, subpaths: readonly string[]): boolean {
  const isKept = ([path, bytes]: [string, Buffer]): boolean =>
    !isTypeScript(path) || !!current.contents.get(path)?.equals(bytes)
  return (
    [...old.contents].every(isKept) &&
    subpaths.every((one) => declarationsOf(old, one) === declarationsOf(current, one))
  )
}

/** Asks tsc whether each export of the new package can stand in for the old one's. */
export async function compareTypes(
  context: Context,
  compiler: Compiler,
  name: string,
  [old, current]: readonly [Shipment, Shipment],
  subpaths: readonly string[],
): Promise<Verdict[]> {
  const found = subpaths.flatMap((subpath): (Probe | Verdict)[] => [probesOf(name, old, current, subpath)].flat())
  const probes = found.filter((one) => 'typeIn' in one)
  const doubts = found.filter((one) => 'text' in one)
  if (probes.length === 0 || hasSameTypes(old, current, subpaths)) return doubts
  const oldFiles = filesOf(name, 'old', old)
  const files = new Map([...oldFiles, ...filesOf(name, 'twin', old), ...filesOf(name, 'new', current)])
  const lines = probes.flatMap(({ typeIn, isType }) => {
    const fit = (from: Copy, to: Copy): string => `{ const _: ${typeIn(to)} = undefined as unknown as ${typeIn(from)} }`
    return [fit('twin', 'old'), fit('new', 'old'), isType ? fit('old', 'new') : '']
  })
  const complaints = await withScratchFolder((scratch) => typeCheck(context, compiler, scratch, files, lines))
  if (typeof complaints === 'string') return [doubt(`Types were skipped, since tsc ${complaints}`)]

  const handedOut = handedOutTypes(oldFiles.map(([, text]) => text))
  const results = probes.map((probe, index): Result => {
    const [control, forth, back] = complaints.slice(3 * index, 3 * index + 3)
    return { ...probe, control, forth, back }
  })
  // A class is a value and a type, and the value says all that the type would.
  const values = new Set(
    results.flatMap(({ label, isType, control }) => (isType || isNoSuchName(control) ? [] : label)),
  )
  const telling = results.filter(({ label, isType }) => !isType || !values.has(label))
  return [...doubts, ...telling.flatMap((result) => judge(result, handedOut))]
}

function isNoSuchName(complaint: Complaint | undefined): boolean {
  return complaint !== undefined && NO_SUCH_NAME.includes(complaint.code)
}

function judge({ label, isType, control, forth, back }: Result, handedOut: ReadonlySet<string>): Verdict[] {
  // Whether a name is gone is the lexer's to say.
  if (isNoSuchName(control) || isNoSuchName(forth)) return []
  if (control)
    return [
      doubt(
        `${label} ${NEEDS_TYPE_ARGUMENTS.includes(control.code) ? 'is a generic type' : 'has a type that tsc cannot compare'}`,
      ),
    ]
  if (!forth) return []
  const change = sureChange(forth.chain, handedOut)
  // A type that was only widened is fine for those who make its values, and nothing says who does.
  const isWidened = isType && !back && !change?.endsWith(IS_GONE)
  return [
    change && !isWidened
      ? finding(`${label} no longer fits its old type: ${change}`)
      : doubt(`${label} has changed in a way that may be harmless`),
  ]
}
