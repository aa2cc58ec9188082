import { expect, test } from 'bun:test'
import { describeAlreadyReleased } from '../../../src/plan/checks/nothing-to-release.ts'
import { Model, releasedAt } from '../../support/model.ts'

const rowsOf = ({ tree }) => tree.map(({ subject, labels }) => `${subject}: ${labels.join(', ')}`)
const stopOf = (model, kind, options?) =>
  describeAlreadyReleased(model.facts(kind, options), model.plan(kind, options).releases)

test('the stop for a commit that is already released shows the tree around it', () => {
  const model = releasedAt('1.0.0')
  for (const message of ['feat: a', 'fix: b']) {
    model.commit(message)
    model.release('preview')
  }
  const below = ['feat: a: 1.1.0-next.1', 'chore: start: 1.0.0']
  expect(rowsOf(stopOf(model, 'preview'))).toEqual(['fix: b: HEAD, 1.1.0-next.2', ...below])
  model.release('stable')
  expect(rowsOf(stopOf(model, 'stable'))).toEqual(['fix: b: HEAD, 1.1.0, 1.1.0-next.2', ...below])
  model.commit('fix: c')
  model.release('stable')
  expect(rowsOf(model.plan('preview').stops[0])).toEqual(['fix: c: HEAD, 1.1.1'])
})

test("in a monorepo that tree is the chosen member's", () => {
  const model = new Model({}, { kit: {}, app: { dependencies: { kit: 'workspace:*' } } })
  model.commit('feat: a', ['kit', 'app'])
  model.release('stable')
  expect(rowsOf(stopOf(model, 'stable', { chosen: 'app' }))[0]).toBe('feat: a: HEAD, app@0.1.0')
})
