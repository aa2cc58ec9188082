// The parsers that dripip keeps itself, each with the tokens of its grammar. Tests and the benchmark share them.

import SemVer from 'semver/classes/semver.js'
import { addReleasesToChangelogText } from '../../src/notes/add-releases-to-changelog.ts'
import { hasSameGeneratedNotes, parseManualTextFromNotes } from '../../src/notes/custom-markers-and-checksum.ts'
import { extractManualEdits } from '../../src/notes/keep-manual-edits.ts'
import type { ReleaseNotes } from '../../src/notes/render-markdown.ts'
import { readStagedHashesFromDraftNotes } from '../../src/notes/staged-hashes-in-draft.ts'
import { parseCommitBody } from '../../src/plan/commits/parse-body-and-footers.ts'
import { parseExportedObject } from '../../src/setup/migration/parse-js-config.ts'

export const START = '<!-- @CUSTOM { "side": "start" } -->'
export const END = '<!-- @CUSTOM { "side": "end" } -->'
const NO_NOTES: ReleaseNotes = { opening: [], sections: [], from: undefined, to: 'HEAD' }
const CHANGELOG = {
  unreleased: NO_NOTES,
  stables: [{ version: new SemVer('9.0.0'), date: '2026-01-02', notes: NO_NOTES }],
}
const SPACES = ['\n', '\r', '\r\n', ' ', '\u00a0', '\u2028']

export const PARSERS = {
  body: {
    openers: ['', 'a: ', 'Amends:', 'BREAKING CHANGE:', '```'],
    read: (text: string) => parseCommitBody(text.split(/\r\n?|\n/)),
    tokens: [
      ...SPACES,
      'a',
      ':',
      ': ',
      '#1',
      '-',
      '* ',
      '`',
      '```',
      '~~~',
      '<!--',
      '-->',
      '<details>',
      '</details>',
      '\x1b[',
      'BREAKING CHANGE:',
      'Amends:',
      'Release-As:',
      'Changelog:',
      'Refs: ',
      'COMPLETES INITIAL DEVELOPMENT',
    ],
  },
  markers: {
    openers: ['', '<!--', '<!-- @META {', `${START}\n`],
    read: (text: string) => ({
      ...parseManualTextFromNotes(text),
      handwriting: extractManualEdits(text, NO_NOTES, {}),
      record: readStagedHashesFromDraftNotes(text),
      isSame: hasSameGeneratedNotes(text, ''),
    }),
    tokens: [
      ...SPACES,
      'a',
      START,
      END,
      '<!--',
      '-->',
      '<!-- @META',
      '<!-- @CUSTOM',
      '<!-- @META {"staged":true,"tarballs":[',
      ']} -->',
      '{',
      '}',
      '[',
      '"checksum"',
      ':',
      '"',
      '# ',
      '> ',
      ' ty [@a](',
      ')!',
    ],
  },
  changelog: {
    openers: ['', '# ', '<h2', `## Unreleased\n${START}\n`],
    read: (text: string) =>
      [false, true].map((isReadme) => addReleasesToChangelogText(text, CHANGELOG, {}, isReadme).text),
    tokens: [
      ...SPACES,
      'a',
      '#',
      '## ',
      '# Changelog\n',
      '## Unreleased\n',
      '## 1.0.0\n',
      '1',
      '.',
      'v',
      '[',
      '](',
      '<',
      '<h2',
      '>',
      '*',
      '===',
      '---',
      '```',
      START,
      END,
      '<!--',
      '<!-- @META',
    ],
  },
  settings: {
    openers: ['export default {', 'export default {a:"', 'export default {a:`'],
    read: (text: string) => parseExportedObject(text),
    tokens: [
      ...SPACES,
      'a',
      '1',
      'export default ',
      'exports=',
      'const ',
      'defineConfig',
      '{',
      '{a:',
      '}',
      '[',
      ']',
      '(',
      ')',
      ',',
      ':',
      '...',
      '"',
      "'",
      '`',
      '\\',
      '\\"',
      "\\'",
      '\\`',
      '$',
      '//',
      '/*',
      '*/',
      '__proto__',
    ],
  },
}
