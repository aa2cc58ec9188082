// The option types of the library's functions. Each option is declared in flag-and-option-definitions.ts.

import type { CommandName, CommandOptions, OptionsWithRequiredPositional } from './flag-and-option-definitions.ts'

export type { Progress } from './flag-and-option-definitions.ts'
export type { Env } from './option-value-types.ts'

export type Options = CommandOptions<CommandName>
export type ReleaseOptions = CommandOptions<'stable' | 'pr'>
export type StableOptions = CommandOptions<'stable'>
export type PreviewOptions = CommandOptions<'preview'>
export type PrOptions = CommandOptions<'pr'>
export type PreviewOrPrOptions = CommandOptions<'previewOrPr'>
export type DeliverOptions = OptionsWithRequiredPositional<'deliver', 'dir'>
export type ApproveOptions = CommandOptions<'approve'>
export type YankOptions = OptionsWithRequiredPositional<'yank', 'version'>
export type PromoteOptions = OptionsWithRequiredPositional<'promote', 'version'>
export type CheckOptions = CommandOptions<'check'>
export type CleanupOptions = CommandOptions<'cleanup'>
export type LogOptions = CommandOptions<'log'>
export type InitOptions = CommandOptions<'init'>
export type VersionBranchOptions = OptionsWithRequiredPositional<'versionBranch', 'line'>
export type ValueOptions = CommandOptions<'getCurrentPrNum'>
export type NextVersionOptions = CommandOptions<'getNextVersion'>
