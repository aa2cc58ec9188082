// Makes the binary for this machine.

import { compile } from './bundle.ts'

compile('dist/dripip')
console.error('Built dist/dripip')
