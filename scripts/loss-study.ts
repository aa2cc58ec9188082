// Compares real releases as `stable` would if another tool had made the older one, to count the false alarms.
// Usage: bun scripts/loss-study.ts [package…].

import { listLossesSinceLastStable } from '../src/tarball/lost-since-stable/find.ts'
import { decideTarballLossSeverity } from '../src/tarball/lost-since-stable/policy.ts'
import { readTarball } from '../src/tarball/read.ts'
import { downloadPairs, tarballOf } from './published.ts'

/** Of dripip's own development dependencies, those with bins, platform packages, peers or many exports. */
const PACKAGES = `@biomejs/biome @octokit/rest @valibot/to-json-schema bun consola conventional-commits-parser
  es-module-lexer fast-check semver smol-toml typescript valibot verdaccio yaml`.split(/\s+/)
const ADOPTED = { occasion: 'stable', mayBreak: false, isFromOtherTool: true, isSettled: false } as const

const chosen = process.argv.slice(2)
const totals = { pairs: 0, refuse: 0, warn: 0 }
for (const name of chosen.length > 0 ? chosen : PACKAGES) {
  for (const [step, from, to] of await downloadPairs(name, { patch: 3, minor: 3 })) {
    const read = (version: string) => readTarball(tarballOf(name, version), name)
    totals.pairs++
    console.log(`${name} ${from} → ${to} (${step})`)
    for (const { kind, found } of listLossesSinceLastStable(await read(from), await read(to))) {
      const verdict = decideTarballLossSeverity(kind, ADOPTED) === 'refuse' ? 'refuse' : 'warn'
      totals[verdict]++
      console.log(`  ${verdict} ${kind}: ${found.join(', ')}`)
    }
  }
}
console.table([totals])
