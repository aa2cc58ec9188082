import { isObject } from '../primitives/objects.ts'
import { didYouMean } from '../primitives/text.ts'
import { fail } from '../problems/problem.ts'

/** What an option may hold, and the words for that. */
export interface Kind {
  fits: (value: unknown) => boolean
  wanted: string
}

/** A kind for each key, so that the compiler notices an option that has none. */
export type Kinds<Options> = Record<keyof Options, Kind>

const typed = (type: string, wanted: string): Kind => ({ fits: (value) => typeof value === type, wanted })

export const FLAG = typed('boolean', 'true or false')
export const NUMBER = typed('number', 'a number')
export const CALLBACK = typed('function', 'a function')
export const ANY_TEXT = typed('string', 'a string')
/** An empty `pack` would otherwise mean "publish". */
export const TEXT: Kind = {
  fits: (value) => ANY_TEXT.fits(value) && value !== '',
  wanted: 'a string that is not empty',
}
export const SIGNAL: Kind = {
  fits: (value) => isObject(value) && CALLBACK.fits(value.addEventListener) && FLAG.fits(value.aborted),
  wanted: 'an AbortSignal',
}
export const VARIABLES: Kind = {
  fits: (value) => isObject(value) && Object.values(value).every((one) => one === undefined || ANY_TEXT.fits(one)),
  wanted: 'an object whose values are strings',
}

/** Refuses what a caller in JavaScript can get wrong. No value is quoted, since it may be a secret. */
export function checkKinds(
  operation: string,
  options: unknown,
  kinds: Readonly<Record<string, Kind>>,
  required?: string,
): void {
  if (!isObject(options))
    fail('invalid_usage', `${operation}() takes an object of options.`, `Call it as ${operation}({ … }).`)
  for (const [key, value] of Object.entries(options)) {
    const kind = Object.hasOwn(kinds, key) ? kinds[key] : undefined
    if (!kind) {
      const known = Object.keys(kinds)
      const fix = didYouMean(key, known) ?? `It takes: ${known.join(', ')}.`
      fail('invalid_usage', `${operation}() has no option ${key}.`, fix, { option: key })
    }
    if (value !== undefined && !kind.fits(value)) {
      const summary = `The option ${key} of ${operation}() must be ${kind.wanted}.`
      fail('invalid_usage', summary, 'Mend it, or leave it out.', { option: key })
    }
  }
  if (required && options[required] === undefined) {
    const fix = `Call it as ${operation}({ ${required}: … }).`
    fail('invalid_usage', `${operation}() needs the option ${required}.`, fix, { option: required })
  }
}
