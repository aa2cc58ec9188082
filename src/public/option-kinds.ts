// What an option may hold.

import { CHANNEL_RULE, isChannelName } from './channel-name.ts'

export interface Kind<Value = unknown> {
  hasType: (value: unknown) => value is Value
  /** Completes "The option must be …". */
  typeName: string
  /** Stands for the value in help. A flag without one takes no value. */
  hint?: string
  /** Narrows the type. `advice` completes "Use …", and `choices` are offered for a near miss. */
  rule?: { allows: (value: string) => boolean; advice: string; choices?: readonly string[]; isSecret?: boolean }
}

export type Env = Readonly<Record<string, string | undefined>>

function kind<Value>(typeName: string, hasType: (value: unknown) => boolean): Kind<Value> {
  return { typeName, hasType: (value): value is Value => hasType(value) }
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

export const SWITCH: Kind<boolean> = kind('true or false', (value) => typeof value === 'boolean')
export const NUMBER: Kind<number> = kind('a number', (value) => typeof value === 'number')
export const SIGNAL: Kind<AbortSignal> = kind(
  'an AbortSignal',
  (value) => isRecord(value) && typeof value.addEventListener === 'function' && typeof value.aborted === 'boolean',
)
export const VARIABLES: Kind<Env> = kind(
  'an object whose values are strings',
  (value) => isRecord(value) && Object.values(value).every((one) => one === undefined || typeof one === 'string'),
)
export const TEXT_OR_NUMBER: Kind<string> = kind(
  'a string that is not empty',
  (value) => text('').hasType(value) || NUMBER.hasType(value),
)

export function callback<Signature>(): Kind<Signature> {
  return kind('a function', (value) => typeof value === 'function')
}

export function textOrEmpty(hint: string): Kind<string> {
  return { ...kind('a string', (value) => typeof value === 'string'), hint }
}

/** Empty text is refused, since an empty `pack` would otherwise mean "publish". */
export function text<Value extends string = string>(hint: string, rule?: Kind['rule']): Kind<Value> {
  return { ...kind('a string that is not empty', (value) => typeof value === 'string' && value !== ''), hint, rule }
}

export function oneOf<const Value extends string>(choices: Value[], hint = choices.join('|')): Kind<Value> {
  const allows = (value: string): boolean => choices.some((choice) => choice === value)
  return text(hint, { allows, advice: choices.join(' or '), choices })
}

export const COUNT: Kind<number> = {
  ...NUMBER,
  hint: 'N',
  rule: { allows: (value) => /^[1-9]\d{0,14}$/.test(value), advice: 'a whole number above 0' },
}
export const MINUTES: Kind<number> = {
  ...NUMBER,
  hint: 'MINUTES',
  rule: { allows: (value) => Number(value) >= 0 && Number(value) < 1e6, advice: 'a number of minutes' },
}
export const BUMP_OR_VERSION: Kind<string> = text('BUMP', {
  allows: (value) => /^(major|minor|patch|v?(0|[1-9]\d{0,14})(\.(0|[1-9]\d{0,14})){2})$/.test(value),
  advice: 'major, minor, patch or a version such as 2.0.0',
  choices: ['major', 'minor', 'patch'],
})
/** A longer one would give a version that is not read back. */
export const CHANNEL: Kind<string> = text('NAME', {
  allows: (value) => isChannelName(value) && value.length <= 100,
  advice: CHANNEL_RULE,
})
export const ONE_TIME_PASSWORD: Kind<string> = text('CODE', {
  allows: (value) => /^\w+$/.test(value),
  advice: 'the one-time password as it is shown, with no spaces',
  isSecret: true,
})
