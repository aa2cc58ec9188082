import { expect, test } from 'bun:test'
import { chmodSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { createContext } from '../../src/context/context.ts'
import { Npm } from '../../src/npm/run-npm-and-resolve-registry.ts'
import { withNpmWorker } from '../../src/npm/worker.ts'
import type { WorkerReply } from '../../src/npm/worker-program.ts'
import { withScratchFolder, writeFileAndFolders } from '../../src/system/files.ts'

/** Sends one upload to the real worker, under a stand-in npm whose library runs the code `publish` and sends nothing. */
function upload(publish: string): Promise<WorkerReply> {
  return withScratchFolder((dir) => {
    const files = {
      'package.json': '{ "name": "npm", "version": "11.0.0" }',
      'bin/npm': '',
      'node_modules/@npmcli/config/index.js': 'module.exports = class { data = new Map(); load() {} validate() {} }',
      'node_modules/@npmcli/config/lib/definitions.js': 'exports.flatten = () => {}',
      'node_modules/pacote/index.js': 'exports.manifest = async () => ({})',
      'node_modules/libnpmpublish/index.js': `exports.publish = ${publish}`,
      'widget.tgz': '',
    }
    for (const [file, text] of Object.entries(files)) writeFileAndFolders(join(dir, file), text)
    chmodSync(join(dir, 'bin/npm'), 0o755)
    const env = { HOME: dir, PREFIX: dir, PATH: join(dir, 'bin') + delimiter + process.env.PATH }
    return withNpmWorker(new Npm(createContext({ env }), { dir, json: {} }), (worker) =>
      worker.sendOrder({ task: 'upload', tarball: join(dir, 'widget.tgz'), flags: [], options: {} }),
    )
  })
}

test("each outcome of the worker's program is read", async () => {
  expect(await upload('async () => {}')).toMatchObject({ outcome: 'done' })
  expect(await upload('undefined')).toMatchObject({ outcome: 'left_to_npm' })
  const refusal = await upload("() => Promise.reject({ code: 'E403', message: 'Forbidden', method: 'PUT' })")
  expect(refusal).toMatchObject({ outcome: 'failed', code: 'E403', message: 'Forbidden', isAnswerToUpload: true })
})

test('a line that is not a whole reply to a waiting order is skipped', async () => {
  const lines = [
    'loaded a tracer',
    'null',
    '{"id":1,"level":"info"}',
    '{"id":1,"outcome":"started"}',
    '{"id":1,"outcome":"failed"}',
    '{"id":2,"outcome":"left_to_npm"}',
  ]
  const reply = await upload(`async () => console.log(${JSON.stringify(lines.join('\n'))})`)
  expect(reply).toMatchObject({ outcome: 'done' })
})

test('a worker that ends in the middle of its reply has failed', async () => {
  const reply = await upload(`() => { require('fs').writeSync(1, '{"id":1,"outcome":"done"'); process.exit() }`)
  expect(reply).toMatchObject({ outcome: 'failed', code: 'ECONNRESET' })
})
