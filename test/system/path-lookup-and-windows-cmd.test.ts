import { expect, test } from 'bun:test'
import { chmodSync } from 'node:fs'
import { join } from 'node:path'
import { findExecutable, wrapIfWindowsBatchFile } from '../../src/system/path-lookup-and-windows-cmd.ts'
import { makeTempDir, removeDir, writeFiles } from '../support/files.ts'

test('on Windows npm.cmd is found by Path, and not the sh script beside it', async () => {
  const folder = makeTempDir('dripip-path')
  writeFiles(folder, { npm: '', 'npm.cmd': '' })
  for (const name of ['npm', 'npm.cmd']) chmodSync(join(folder, name), 0o755)
  expect([findExecutable('npm', { Path: folder }, 'win32'), findExecutable('npm', { PATH: folder }, 'linux')]).toEqual([
    join(folder, 'npm.cmd'),
    join(folder, 'npm'),
  ])
  await removeDir(folder)
})

test('a batch file is started through cmd.exe, with its arguments escaped for both readings', () => {
  expect(
    wrapIfWindowsBatchFile('C:\\Program Files\\npm.cmd', ['a@1||2', 'say "%X%"', 'C:\\dir\\'], {
      ComSpec: 'C:\\cmd.exe',
    }),
  ).toEqual({
    file: 'C:\\cmd.exe',
    args: [
      '/d',
      '/s',
      '/c',
      String.raw`"C:\Program^ Files\npm.cmd ^^^"a@1^^^|^^^|2^^^" ^^^"say^^^ \^^^"^^^%X^^^%\^^^"^^^" ^^^"C:\dir\\^^^""`,
    ],
    windowsVerbatimArguments: true,
  })
})
