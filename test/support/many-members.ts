import { isUpload } from './faults.ts'
import { workspace } from './workspace.ts'

/** Of these, c needs b, which needs a. */
export function sixMembers(world, changes = {}) {
  const members = {
    c: { dependencies: { '@/b': '*' } },
    b: { dependencies: { '@/a': '*' } },
    a: {},
    d: {},
    e: {},
    f: {},
  }
  for (const [short, fields] of Object.entries(changes)) Object.assign(members[short], fields)
  return workspace(world, members)
}

/** Each upload's member, in order, with what was sent. */
export function uploadsTo(proxy) {
  return proxy.requests
    .filter(isUpload)
    .map(({ path, body, headers }) => ({ short: path.at(-1), headers, ...JSON.parse(body) }))
}

/** How often a run with --verbose started npm for each command. */
export function npmStarts(stderr) {
  const starts = {}
  for (const [, command] of stderr.matchAll(/^\$ npm (\S+)/gm)) starts[command] = (starts[command] ?? 0) + 1
  return starts
}
