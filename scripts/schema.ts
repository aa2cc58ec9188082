import { toJsonSchema } from '@valibot/to-json-schema'
import { SettingsSchema } from '../src/project/settings-schema.ts'

/** The JSON Schema of the settings. It leaves out the few rules that are code, which dripip itself still checks. */
export function settingsSchema(): object {
  return {
    title: 'The "dripip" key of package.json',
    ...toJsonSchema(SettingsSchema, { typeMode: 'output', ignoreActions: ['check'] }),
  }
}
