// The workflows of docs/recipes.md, as a reader would copy them.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { writeFiles } from './files.ts'
import { ROOT } from './installed-package.ts'
import { type RunnerOptions, runWorkflow, type WorkflowEvent } from './runner/index.ts'
import type { World } from './world.ts'

/** The whole workflow of each recipe, by its heading. Those that change release.yml start from `release`. */
export function readRecipes(release: string): Record<string, string> {
  const sections = readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8').split(/^## /m).slice(1)
  const toWorkflow = (section: string): string =>
    [...section.matchAll(/^```(\w+)\n(.*?)^```/gms)].reduce((workflow, [, language, code]) => {
      if (language === 'diff') return applyDiff(workflow, code)
      return code.startsWith(' ') ? `${workflow}\n${code}` : code
    }, release)
  return Object.fromEntries(sections.map((section) => [section.split('\n', 1)[0], toWorkflow(section)]))
}

function applyDiff(text: string, diff: string): string {
  const [before, after] = [/^\+.*\n/gm, /^-.*\n/gm].map((other) => diff.replace(other, '').replace(/^./gm, ''))
  if (!text.includes(before)) throw new Error(`release.yml does not have these lines:\n${before}`)
  return text.replace(before, () => after)
}

/** Gives the world a gh that knows these pull requests, and a way to play one recipe. */
export function useRecipe(world: World, workflow: string, pulls: object[] = []) {
  const GH_STATE = join(world.dir, 'gh.json')
  writeFiles(world.dir, { 'gh.json': { pulls, calls: [] } })
  writeFiles(world.dir, { 'bin/gh': `#!/bin/sh\nexec node '${join(import.meta.dir, 'runner/gh.mjs')}' "$@"\n` }, 0o755)
  return {
    gh: () => JSON.parse(readFileSync(GH_STATE, 'utf8')),
    play: (event: WorkflowEvent, { env, vars, ...rest }: RunnerOptions = {}) =>
      runWorkflow(world, workflow, event, {
        ...rest,
        vars: { DRIPIP: 'dripip@1', ...vars },
        env: { GH_STATE, ...env },
      }),
  }
}

/** A shell that read this as code would change it, or fail. */
export const AWKWARD_TEXT = `keep "$(echo ran)" and it's \`exit 1\`; $HOME`
