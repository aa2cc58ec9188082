// To reword a line here, also change `GENERATED_OPENING_OR_CLOSING_LINE` in keep-manual-edits.ts, or it will pass for a person's edit.

import { formatIsoDate } from '../primitives/text.ts'

const DAY_MS = 86_400_000

export const NO_RELEASES_SINCE_STABLE_TEXT = 'No releases since last stable.'

/** Returns the first lines of the release page that all previews share. */
export function renderPreviewPageIntro(version: string, date: Date, stableDates: readonly Date[]): string[] {
  return [`Latest is ${version} released on ${formatIsoDate(date)}`, describeAverageTimeBetweenStables(stableDates)]
}

function describeAverageTimeBetweenStables(dates: readonly Date[]): string {
  const times = dates.map((date) => date.getTime()).sort((a, b) => a - b)
  const [first, last] = [times[0], times.at(-1)]
  if (first === undefined || last === undefined) return 'No stable releases yet.'
  const lastOne = `Last one was on ${formatIsoDate(new Date(last))}.`
  if (times.length === 1) return `There has been one stable release. ${lastOne}`
  const days = Number(((last - first) / (times.length - 1) / DAY_MS).toFixed(1))
  return `Average time between stable releases is ${days} days. ${lastOne}`
}
