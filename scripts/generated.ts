// The files that repeat what the source says. A test fails when one of them has fallen behind.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { toJsonSchema } from '@valibot/to-json-schema'
import { showFlagsOfCommands } from '../src/cli/commands/help-and-version.ts'
import { COMMANDS } from '../src/cli/commands/index.ts'
import { wrapText } from '../src/cli/wrap-to-terminal-width.ts'
import { SettingsSchema } from '../src/project/settings-schema.ts'
import { CODES } from '../src/public/codes.ts'
import { ROOT } from './bundle.ts'

const DIVIDER = '<!-- npm run format writes the rest of this page. -->'

/** It leaves out the few rules that are code, which dripip itself still checks. */
const schema = toJsonSchema(SettingsSchema, { typeMode: 'output', ignoreActions: ['check'] })

function tableOf(titles: string[], rows: [name: string, meaning: string][]): string {
  const lines = [titles, ['---', '---'], ...rows.map(([name, meaning]) => [`\`${name}\``, meaning])]
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}

/** Many commands share flags, which are explained at the first of them and only named at the others. */
function shortenRepeats(help: string): string {
  const explained = new Set<string>()
  const blocks = help.split('\n\n').map((block) => {
    const flags = block.split('\n').filter((line) => line.startsWith(' '))
    const repeats = flags.filter((line) => explained.has(line.replace(/ +/g, ' ')))
    for (const line of flags) explained.add(line.replace(/ +/g, ' '))
    if (repeats.length < 3) return block
    const names = `  As above, ${repeats.map((line) => /--[\w-]+/.exec(line)).join(' ')}`
    return [...block.split('\n').filter((line) => !repeats.includes(line)), wrapText(names, 80)].join('\n')
  })
  return blocks.join('\n\n')
}

function page(path: string, blocks: string[]): [string, string] {
  const [byHand = ''] = readFileSync(join(ROOT, path), 'utf8').split(DIVIDER)
  return [path, `${[byHand.trimEnd(), DIVIDER, ...blocks].join('\n\n')}\n`]
}

/** Each file's text, by its path. */
export function generatedFiles(): [path: string, text: string][] {
  const settings = Object.entries(schema.properties ?? {}).flatMap(([key, value]): [string, string][] =>
    typeof value === 'object' && value.description ? [[key, value.description]] : [],
  )
  const codes = Object.entries(CODES).flatMap(([kind, meanings]) => [
    `### ${kind.replace(/^./, (letter) => letter.toUpperCase())}`,
    tableOf(['Code', 'Meaning'], Object.entries(meanings)),
  ])
  return [
    ['schema.json', `${JSON.stringify({ title: 'The "dripip" key of package.json', ...schema }, null, 2)}\n`],
    page('docs/commands.md', [`\`\`\`text\n${shortenRepeats(showFlagsOfCommands(COMMANDS))}\n\`\`\``]),
    page('docs/failures.md', codes),
    page('docs/settings.md', [tableOf(['Key', 'Meaning'], settings)]),
  ]
}
