import { histories } from '../support/histories/index.ts'

histories(process.env.DRIPIP_TEST_SEEDS ?? '1-3,114')
