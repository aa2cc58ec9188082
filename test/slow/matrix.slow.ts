import { MATRIX, recovers } from '../support/matrix.ts'

for (const one of MATRIX) recovers(one)
