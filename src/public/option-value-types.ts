// The kinds of value that an option can take, each with its check.

import { CHANNEL_NAME_ADVICE, isAllowedChannelName } from './allowed-channel-names.ts'

export interface OptionValueType<Value = unknown> {
  hasType: (value: unknown) => value is Value
  /** This text completes the message "The option must be …". */
  typeName: string
  /** The value's placeholder in help, such as `DIR`. A flag with no placeholder takes no value. */
  hint?: string
  /** A check beyond the type. `advice` completes the message "Use …". For a typo, one of `choices` is suggested. */
  rule?: { allows: (value: string) => boolean; advice: string; choices?: readonly string[]; isSecret?: boolean }
}

export type Env = Readonly<Record<string, string | undefined>>

function defineOptionType<Value>(typeName: string, hasType: (value: unknown) => boolean): OptionValueType<Value> {
  return { typeName, hasType: (value): value is Value => hasType(value) }
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
const isNonEmptyString = (value: unknown): boolean => typeof value === 'string' && value !== ''

export const BOOLEAN_OPTION_TYPE: OptionValueType<boolean> = defineOptionType(
  'true or false',
  (value) => typeof value === 'boolean',
)
export const NUMBER_OPTION_TYPE: OptionValueType<number> = defineOptionType(
  'a number',
  (value) => typeof value === 'number',
)
export const ABORT_SIGNAL_OPTION_TYPE: OptionValueType<AbortSignal> = defineOptionType(
  'an AbortSignal',
  (value) => isObject(value) && typeof value.addEventListener === 'function' && typeof value.aborted === 'boolean',
)
export const ENV_OPTION_TYPE: OptionValueType<Env> = defineOptionType(
  'an object whose values are strings',
  (value) => isObject(value) && Object.values(value).every((one) => one === undefined || typeof one === 'string'),
)
export const TEXT_OR_NUMBER_OPTION_TYPE: OptionValueType<string> = defineOptionType(
  'a string that is not empty',
  (value) => isNonEmptyString(value) || NUMBER_OPTION_TYPE.hasType(value),
)

export function defineCallbackOptionType<Signature>(): OptionValueType<Signature> {
  return defineOptionType('a function', (value) => typeof value === 'function')
}

export function defineTextOrEmptyOptionType(hint: string): OptionValueType<string> {
  return { ...defineOptionType('a string', (value) => typeof value === 'string'), hint }
}

/** Defines a text option. "" is refused, since `pack: ""` from an unset variable would publish instead of packing. */
export function defineTextOptionType<Value extends string = string>(
  hint: string,
  rule?: OptionValueType['rule'],
): OptionValueType<Value> {
  return { ...defineOptionType('a string that is not empty', isNonEmptyString), hint, rule }
}

export function defineChoiceOptionType<const Value extends string>(
  choices: Value[],
  hint = choices.join('|'),
): OptionValueType<Value> {
  const allows = (value: string): boolean => choices.some((choice) => choice === value)
  return defineTextOptionType(hint, { allows, advice: choices.join(' or '), choices })
}

export const POSITIVE_INTEGER_OPTION_TYPE: OptionValueType<number> = {
  ...NUMBER_OPTION_TYPE,
  hint: 'N',
  rule: { allows: (value) => /^[1-9]\d{0,14}$/.test(value), advice: 'a whole number above 0' },
}
export const MINUTES_OPTION_TYPE: OptionValueType<number> = {
  ...NUMBER_OPTION_TYPE,
  hint: 'MINUTES',
  rule: { allows: (value) => Number(value) >= 0 && Number(value) < 1e6, advice: 'a number of minutes' },
}
export const BUMP_OR_VERSION_OPTION_TYPE: OptionValueType<string> = defineTextOptionType('BUMP', {
  allows: (value) => /^(major|minor|patch|v?(0|[1-9]\d{0,14})(\.(0|[1-9]\d{0,14})){2})$/.test(value),
  advice: 'major, minor, patch or a version such as 2.0.0',
  choices: ['major', 'minor', 'patch'],
})
/** A --channel name has a length limit, since dripip could not read a longer one back from a version's git tag. */
export const CHANNEL_OPTION_TYPE: OptionValueType<string> = defineTextOptionType('NAME', {
  allows: (value) => isAllowedChannelName(value) && value.length <= 100,
  advice: CHANNEL_NAME_ADVICE,
})
export const OTP_OPTION_TYPE: OptionValueType<string> = defineTextOptionType('CODE', {
  allows: (value) => /^\w+$/.test(value),
  advice: 'the one-time password as it is shown, with no spaces',
  isSecret: true,
})
