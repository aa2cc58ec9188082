import { expect, test } from 'bun:test'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { readCodeOwners } from '../../src/project/codeowners.ts'
import { readConfigFile } from '../../src/project/read-json-yaml-toml.ts'
import { withScratchFolder } from '../../src/system/files.ts'

test.each([
  ['CR line ends', (text) => text.replaceAll('\n', '\r')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16 with no mark', (text) => Buffer.from(text, 'utf16le')],
  ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
])('files that are saved with %s read the same', (_, saved) =>
  withScratchFolder(async (dir) => {
    writeFileSync(join(dir, 'CODEOWNERS'), saved('# Owners\n* @ada\n/docs @Bo\n'))
    writeFileSync(join(dir, 'pnpm-workspace.yaml'), saved('# Members\npackages:\n  - a\n'))
    expect([[...readCodeOwners(dir)], await readConfigFile(dir, 'pnpm-workspace.yaml')]).toEqual([
      ['ada', 'bo'],
      { packages: ['a'] },
    ])
  }),
)
