// Makes what the npm package ships: JavaScript for Node, Bun and Deno, with its types.

import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { BUNDLE_FLAGS, bun, ROOT } from './bundle.ts'

const OUT = join(ROOT, 'dist/package')

rmSync(OUT, { recursive: true, force: true })
bun(
  'build',
  'src/index.ts',
  'src/cli/main.ts',
  '--target=node',
  ...BUNDLE_FLAGS,
  '--entry-naming=[name].js',
  `--outdir=${OUT}`,
)

const types = join(OUT, 'types')
execFileSync(
  'node',
  [join(ROOT, 'node_modules/typescript/bin/tsc'), '--project', 'tsconfig.package.json', '--outDir', types],
  { cwd: ROOT, stdio: 'inherit' },
)
// The API names only what is in public/. The rest would need our dependencies' types.
for (const name of readdirSync(types)) {
  if (name !== 'index.d.ts' && name !== 'public') rmSync(join(types, name), { recursive: true })
}
for (const file of ['index.d.ts', ...readdirSync(join(types, 'public')).map((name) => `public/${name}`)]) {
  const path = join(types, file)
  writeFileSync(path, readFileSync(path, 'utf8').replace(/\.ts(['"];)$/gm, '.js$1'))
}
