import { expect, test } from 'bun:test'
import { createContext } from '../../src/context/context.ts'
import { runProcess } from '../../src/system/run-child-process.ts'

test("a time limit can end a launcher's child too", async () => {
  const options = { cwd: '.', timeLimitMs: 200, killsChildren: true }
  const ran = await runProcess(createContext({}), 'sh', ['-c', '(sleep 0.7; echo outlived) & wait'], options)
  expect([ran.timedOut, String(ran.stdout)]).toEqual([true, ''])
})
