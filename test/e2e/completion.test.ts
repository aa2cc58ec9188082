// Each shell loads the script as help says, and then Tab is pressed on a terminal.

import { expect, test } from 'bun:test'
import { join } from 'node:path'
import { writeFiles } from '../support/files.ts'
import { scenario } from '../support/scenario.ts'
import { findProgram } from '../support/tools.ts'

/** What is typed, and what Tab makes of it. The folder has parcels/ and parts.md. */
const CASES = [
  ['stab', 'stable'],
  ['cana', 'canary'],
  ['stable --dry', 'stable --dry-run'],
  ['stable --verb', 'stable --verbose'],
  ['status --dry', 'status --dry'],
  ['stable --release-as pa', 'stable --release-as patch'],
  ['stable --access=r', 'stable --access=restricted'],
  ['stable --otp par', 'stable --otp par'],
  ['stable par', 'stable par'],
  ['--package pr yan', '--package pr yank'],
  ['--json log --mark', '--json log --markdown'],
  ['yank 1.2.0 --mes', 'yank 1.2.0 --message'],
  ['help stab', 'help stable'],
  ['help stable --dry', 'help stable --dry'],
  ['completion z', 'completion zsh'],
  ['deliver par', 'deliver parcels'],
  ['stable --pack par', 'stable --pack parcels'],
  ['log --write part', 'log --write parts.md'],
]

const SHELLS = [
  { name: 'bash', flags: ['--norc'], load: 'eval "$(dripip completion bash)"' },
  { name: 'zsh', flags: ['-f'], load: 'autoload compinit; compinit -u; eval "$(dripip completion zsh)"' },
  { name: 'zsh', flags: ['-f'], load: 'dripip completion zsh >_dripip; fpath+=($PWD); autoload compinit; compinit -u' },
  { name: 'fish', flags: ['--no-config'], load: 'dripip completion fish | source' },
] as const

/** Types each line once the one before it has printed `[ran …]`, and gives what those held. */
async function typeLines(command: string[], options: { cwd: string; env: object }, lines: string[]) {
  let screen = ''
  let typed = 0
  const listRuns = () => [...screen.matchAll(/\[ran ([^\]%]*)\]/g)].map(([, words]) => words.replace(/\/$/, ''))
  const shell = Bun.spawn(command, {
    ...options,
    timeout: 30_000,
    killSignal: 'SIGKILL',
    terminal: {
      cols: 200,
      data(terminal, bytes) {
        screen += Buffer.from(bytes)
        // fish waits for the terminal to say what it is.
        if (Buffer.from(bytes).includes('\x1b[0c')) terminal.write('\x1b[?62c')
        if (listRuns().length === typed) terminal.write(`${lines[typed++] ?? 'exit'}\r`)
      },
    },
  })
  await shell.exited
  shell.terminal?.close()
  return listRuns()
}

for (const { name, flags, load } of SHELLS) {
  const program = name === 'bash' ? name : findProgram(name)
  if (!program) test.skip(`${name} completes after: ${load}`, () => {})
  else
    scenario(`${name} completes after: ${load}`, async (world) => {
      const [cwd, cli] = [join(world.dir, 'work'), world.cli.map((word) => `'${word}'`).join(' ')]
      // It stands in for dripip, so that a completed line is shown and not run.
      const script = `#!/bin/sh\n[ -e loaded ] || exec ${cli} "$@"\nprintf '[ran %s]\\n' "$*"\n`
      writeFiles(world.dir, { 'bin/dripip': script, 'work/parcels/a': '', 'work/parts.md': '' }, 0o755)
      const lines = [`${load}; touch loaded; dripip ready`, ...CASES.map(([typed]) => `dripip ${typed}\t`)]
      const ran = await typeLines([program, ...flags], { cwd, env: { ...world.env, TERM: 'xterm' } }, lines)
      expect(ran).toEqual(['ready', ...CASES.map(([, completed]) => completed)])
    })
}
