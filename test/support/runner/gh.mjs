// Plays the few commands of gh that the recipes use. It keeps its pull requests and its calls in the file that GH_STATE names.

import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { parseArgs } from 'node:util'

/** A flag that ends in `=` takes a value. */
const FLAGS = {
  'pr list': 'head= base= json= jq=',
  'pr create': 'head= base= title= body-file=',
  'pr edit': 'body-file=',
  'pr merge': 'auto squash subject= match-head-commit= disable-auto',
  'workflow run': 'ref= repo= raw-field=',
}

const [noun, verb, ...args] = process.argv.slice(2)
const command = `${noun} ${verb}`
const toOption = (flag) => [flag.replace('=', ''), { type: flag.endsWith('=') ? 'string' : 'boolean' }]
const options = Object.fromEntries(FLAGS[command].split(' ').map(toOption))
const { values, positionals } = parseArgs({ args, options, allowPositionals: true })
if (!process.env.GH_TOKEN) throw new Error('In a workflow, gh needs GH_TOKEN.')
if (!values.repo && !process.env.GH_REPO) execFileSync('git', ['remote', 'get-url', 'origin'])

const state = JSON.parse(readFileSync(process.env.GH_STATE, 'utf8'))
const body = values['body-file'] && readFileSync(values['body-file'], 'utf8')
const ofBranch = state.pulls.filter(({ head }) => head === values.head)
if (command === 'pr list') {
  process.stdout.write(execFileSync('jq', ['--raw-output', values.jq], { input: JSON.stringify(ofBranch) }))
} else if (command === 'pr create') {
  if (ofBranch.some(({ isCrossRepository }) => !isCrossRepository)) throw new Error('That pull request exists.')
  state.pulls.push({ ...values, number: state.pulls.length + 1, isCrossRepository: false, body })
} else if (command === 'pr edit') {
  state.pulls.find(({ number }) => String(number) === positionals[0]).body = body
} else {
  state.calls.push([noun, verb, ...args])
}
writeFileSync(process.env.GH_STATE, JSON.stringify(state))
