import { formatShortList, suggestSpelling } from '../primitives/text.ts'
import { fail } from '../problems/problem.ts'
import type { Package } from './read-project.ts'

export function requireReleasedPackageByName(packages: Package[], name: string | undefined): Package | undefined {
  if (packages.length === 0) {
    const fix = 'Set "dripip": { "release": true } in those to release.'
    fail('unknown_package', 'Every package here is private, or has no name or no version.', fix)
  }
  const chosen = packages.find((pkg) => pkg.name === name)
  if (chosen || name === undefined) return chosen
  const names = packages.map((pkg) => pkg.name)
  const fix =
    suggestSpelling(name, names) ??
    `Choose one of ${formatShortList(names)}. A member that is private or has no version needs "release": true.`
  fail('unknown_package', `${name} is not a package that this project releases.`, fix, { name })
}
