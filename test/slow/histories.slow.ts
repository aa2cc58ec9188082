import { histories } from '../support/histories/index.ts'

const chosen = process.env.DRIPIP_TEST_SEEDS

histories(chosen ?? '1-120')
// These hold the stand-in for npm to the real one.
if (!chosen) histories('1-5', { npm: 'real' })
