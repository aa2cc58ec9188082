// The option types of the library's functions. Each option is declared in option-table.ts.

import type { CommandName, CommandOptions, OptionsWithArgument } from './option-table.ts'

export type { Env } from './option-kinds.ts'
export type { Progress } from './option-table.ts'

export type Options = CommandOptions<CommandName>
export type ReleaseOptions = CommandOptions<'stable' | 'pr'>
export type StableOptions = CommandOptions<'stable'>
export type PreviewOptions = CommandOptions<'preview'>
export type PrOptions = CommandOptions<'pr'>
export type PreviewOrPrOptions = CommandOptions<'previewOrPr'>
export type DeliverOptions = OptionsWithArgument<'deliver', 'dir'>
export type ApproveOptions = CommandOptions<'approve'>
export type YankOptions = OptionsWithArgument<'yank', 'version'>
export type PromoteOptions = OptionsWithArgument<'promote', 'version'>
export type CheckOptions = CommandOptions<'check'>
export type CleanupOptions = CommandOptions<'cleanup'>
export type LogOptions = CommandOptions<'log'>
export type InitOptions = CommandOptions<'init'>
export type VersionBranchOptions = OptionsWithArgument<'versionBranch', 'line'>
export type ValueOptions = CommandOptions<'getCurrentPrNum'>
export type NextVersionOptions = CommandOptions<'getNextVersion'>
