// The kinds of value that an option can take, each with its check.

import { CHANNEL_NAME_ADVICE, isChannelName } from './channel-name.ts'

export interface OptionKind<Value = unknown> {
  hasType: (value: unknown) => value is Value
  /** This text completes the message "The option must be …". */
  typeName: string
  /** The value's placeholder in help, such as `DIR`. A flag with no placeholder takes no value. */
  hint?: string
  /** A check beyond the type. `advice` completes the message "Use …". For a typo, one of `choices` is suggested. */
  rule?: { allows: (value: string) => boolean; advice: string; choices?: readonly string[]; isSecret?: boolean }
}

export type Env = Readonly<Record<string, string | undefined>>

function defineKind<Value>(typeName: string, hasType: (value: unknown) => boolean): OptionKind<Value> {
  return { typeName, hasType: (value): value is Value => hasType(value) }
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''

export const BOOLEAN_KIND: OptionKind<boolean> = defineKind('true or false', (value) => typeof value === 'boolean')
export const NUMBER_KIND: OptionKind<number> = defineKind('a number', (value) => typeof value === 'number')
export const ABORT_SIGNAL_KIND: OptionKind<AbortSignal> = defineKind(
  'an AbortSignal',
  (value) => isObject(value) && typeof value.addEventListener === 'function' && typeof value.aborted === 'boolean',
)
export const ENV_KIND: OptionKind<Env> = defineKind(
  'an object whose values are strings',
  (value) => isObject(value) && Object.values(value).every((one) => one === undefined || typeof one === 'string'),
)
export const TEXT_OR_NUMBER_KIND: OptionKind<string> = defineKind(
  'a string that is not empty',
  (value) => isText(value) || NUMBER_KIND.hasType(value),
)

export function defineCallbackKind<Signature>(): OptionKind<Signature> {
  return defineKind('a function', (value) => typeof value === 'function')
}

export function defineTextOrEmptyKind(hint: string): OptionKind<string> {
  return { ...defineKind('a string', (value) => typeof value === 'string'), hint }
}

/** Defines a text option. "" is refused, since `pack: ""` from an unset variable would publish instead of packing. */
export function defineTextKind<Value extends string = string>(
  hint: string,
  rule?: OptionKind['rule'],
): OptionKind<Value> {
  return { ...defineKind('a string that is not empty', isText), hint, rule }
}

export function defineChoiceKind<const Value extends string>(
  choices: Value[],
  hint = choices.join('|'),
): OptionKind<Value> {
  const allows = (value: string): boolean => choices.some((choice) => choice === value)
  return defineTextKind(hint, { allows, advice: choices.join(' or '), choices })
}

export const COUNT_KIND: OptionKind<number> = {
  ...NUMBER_KIND,
  hint: 'N',
  rule: { allows: (value) => /^[1-9]\d{0,14}$/.test(value), advice: 'a whole number above 0' },
}
export const MINUTES_KIND: OptionKind<number> = {
  ...NUMBER_KIND,
  hint: 'MINUTES',
  rule: { allows: (value) => Number(value) >= 0 && Number(value) < 1e6, advice: 'a number of minutes' },
}
export const BUMP_OR_VERSION_KIND: OptionKind<string> = defineTextKind('BUMP', {
  allows: (value) => /^(major|minor|patch|v?(0|[1-9]\d{0,14})(\.(0|[1-9]\d{0,14})){2})$/.test(value),
  advice: 'major, minor, patch or a version such as 2.0.0',
  choices: ['major', 'minor', 'patch'],
})
/** A --channel name has a length limit, since dripip could not read a longer one back from a version's git tag. */
export const CHANNEL_KIND: OptionKind<string> = defineTextKind('NAME', {
  allows: (value) => isChannelName(value) && value.length <= 100,
  advice: CHANNEL_NAME_ADVICE,
})
export const OTP_KIND: OptionKind<string> = defineTextKind('CODE', {
  allows: (value) => /^\w+$/.test(value),
  advice: 'the one-time password as it is shown, with no spaces',
  isSecret: true,
})
