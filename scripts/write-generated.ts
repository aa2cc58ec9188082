import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './bundle.ts'
import { generatedFiles } from './generated.ts'

for (const [path, text] of generatedFiles()) writeFileSync(join(ROOT, path), text)
