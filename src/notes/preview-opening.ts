import { formatIsoDate } from '../primitives/text.ts'

const DAY_MS = 86_400_000

export const NO_RELEASES_SINCE_STABLE_TEXT = 'No releases since last stable.'

/** Matches this file's opening lines and markdown.ts's closing lines, so that they do not pass for manual edits. */
export const GENERATED_NOTES_LINE =
  /^(Latest is \S+ released on [\d-]+|(Average time between stable releases is [\d.]+ days|There has been one stable release)\. Last one was on [\d-]+\.|No stable releases yet\.|No releases since last stable\.|Left out to fit the size limit: [\w ,]+\.|\[(Compare with the last stable|All commits)\]\(\S+\))$/

/** Returns the first lines of the release page that all previews share. */
export function renderPreviewOpening(version: string, date: Date, stableDates: readonly Date[]): string[] {
  return [`Latest is ${version} released on ${formatIsoDate(date)}`, renderReleaseCadence(stableDates)]
}

function renderReleaseCadence(dates: readonly Date[]): string {
  const times = dates.map((date) => date.getTime()).sort((a, b) => a - b)
  const [first, last] = [times[0], times.at(-1)]
  if (first === undefined || last === undefined) return 'No stable releases yet.'
  const lastOne = `Last one was on ${formatIsoDate(new Date(last))}.`
  if (times.length === 1) return `There has been one stable release. ${lastOne}`
  const days = Number(((last - first) / (times.length - 1) / DAY_MS).toFixed(1))
  return `Average time between stable releases is ${days} days. ${lastOne}`
}
