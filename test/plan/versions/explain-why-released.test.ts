import { expect, test } from 'bun:test'
import fc from 'fast-check'
import { Model } from '../../support/model.ts'
import { forAll } from '../../support/property.ts'

const on = (name) => ({ dependencies: { [name]: 'workspace:^' } })

function released(members, groups) {
  const model = new Model({ groups }, members)
  model.commit('feat: start')
  model.release('stable', { releaseAs: '1.0.0' })
  return model
}

function reasonsOf(releases) {
  return Object.fromEntries(
    releases.map(({ pkg, why, groupLeader }) => [
      pkg.name,
      [why.replace(/\b\w{7} (?=\w+:)/, ''), groupLeader ?? []].flat(),
    ]),
  )
}

test.each([
  [
    'a product follows the member that changed',
    { a: {}, b: on('a'), c: on('z'), z: {} },
    [['*']],
    { z: ['fix: mend'], a: ['grouped with z', 'z'], b: ['grouped with z', 'z'], c: ['grouped with z', 'z'] },
  ],
  [
    'a chain names its start',
    { a: on('z'), b: on('a'), z: {} },
    [],
    { z: ['fix: mend'], a: ['depends on z'], b: ['depends on z'] },
  ],
  [
    'a group that only depends on the change names that',
    { a: {}, b: on('z'), c: on('a'), z: {} },
    [['a', 'b']],
    { z: ['fix: mend'], b: ['depends on z'], a: ['for its group: depends on z', 'b'], c: ['depends on z'] },
  ],
  [
    "a dependent of an unchanged member names that one's group",
    { a: {}, b: on('a'), z: {} },
    [['a', 'z']],
    { z: ['fix: mend'], a: ['grouped with z', 'z'], b: ['depends on the group of z'] },
  ],
])('%s, in a preview, a stable and their second runs', (_, members, groups, reasons) => {
  const model = released(members, groups)
  model.commit('fix: mend', ['z'])
  for (const kind of ['preview', 'stable'])
    expect([reasonsOf(model.release(kind)), reasonsOf(model.plan(kind).releases)]).toEqual([reasons, reasons])
})

test('on any graph each release has a reason, and that names only members which have changed', () => {
  const NAMES = ['m1', 'm2', 'm3', 'm4', 'm5']
  const name = fc.constantFrom(...NAMES)
  const edge = fc.tuple(name, name, fc.constantFrom('dependencies', 'peerDependencies'))
  const step = fc.record({
    message: fc.constantFrom('fix: a', 'feat: b', 'feat!: c', 'chore: d\n\nRelease-As: 9.0.0'),
    touches: fc.subarray(NAMES, { minLength: 1, maxLength: 2 }),
    kind: fc.constantFrom('stable', 'preview'),
  })
  forAll(
    fc.tuple(fc.array(edge, { maxLength: 8 }), fc.subarray(NAMES), fc.array(step, { maxLength: 5 })),
    ([edges, group, steps]) => {
      const members = Object.fromEntries(NAMES.map((one) => [one, {}]))
      for (const [from, to, field] of edges)
        if (from !== to) members[from][field] = { ...members[from][field], [to]: 'workspace:^' }
      const model = released(members, [group])
      const changed = new Set()
      for (const { message, touches, kind } of steps) {
        model.commit(message, touches)
        for (const one of touches) changed.add(one)
        const releases = model.release(kind)
        const leaders = releases.flatMap(({ pkg, groupLeader }) => (groupLeader ? [] : pkg.name))
        for (const { why, groupLeader, pkg } of releases) {
          expect(why).not.toBe('')
          expect(why.match(/\bm\d\b/g)?.filter((one) => !changed.has(one)) ?? [], why).toEqual([])
          expect(leaders).toContain(groupLeader ?? pkg.name)
        }
        if (kind === 'stable' && releases.length > 0) changed.clear()
      }
    },
    150,
  )
})
