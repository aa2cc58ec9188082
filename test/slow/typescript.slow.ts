import { comparesTypes } from '../support/api-cases.ts'
import { installTools } from '../support/tools.ts'

for (const version of ['5.0.4', '5.9.3'])
  comparesTypes(`TypeScript ${version}`, () => installTools(`typescript@${version}`))
