import { expect, test } from 'bun:test'
import { setValueInJsonText } from '../../src/project/edit-json.ts'

test.each([
  ['{\n  "a": {"b": "x"},  "files": ["d"]\n}\n', '{\n  "a": {"b": "c"},  "files": ["d"]\n}\n'],
  ['{\n  "files": ["d", "e"]\n}', '{\n  "files": ["d", "e"],\n  "a": {\n    "b": "c"\n  }\n}'],
  [
    '\ufeff{\r\n\t"a": {\r\n\t\t"z": 1\r\n\t}\r\n}\r\n',
    '\ufeff{\r\n\t"a": {\r\n\t\t"z": 1,\r\n\t\t"b": "c"\r\n\t}\r\n}\r\n',
  ],
  ['{\n    "a": {}\n}', '{\n    "a": {\n        "b": "c"\n    }\n}'],
  ['{"z":1}', '{"z":1,"a": {"b":"c"}}'],
])('setting a.b in %j changes nothing else', (before, after) => {
  expect(setValueInJsonText(before, ['a', 'b'], 'c')).toBe(after)
})

test.each([
  [{ z: 1 }, false],
  [{ z: 1 }, [['x', 'y']]],
  [{ a: { z: 1 } }, { types: ['docs'] }],
  [{ a: {}, z: 1 }, { 'docs(readme)': { bump: 'patch' } }],
])('in %j, a.b = %j is indented as npm would', (json, value) => {
  const expected = JSON.stringify({ ...json, a: { ...json.a, b: value } }, null, 2)
  expect(setValueInJsonText(JSON.stringify(json, null, 2), ['a', 'b'], value)).toBe(expected)
})
