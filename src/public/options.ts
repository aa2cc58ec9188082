// The option types of the library's functions. Each option is declared in option-table.ts.

import type { CommandName, OptionsOf, WithArgument } from './option-table.ts'

export type { Env } from './option-kinds.ts'
export type { Progress } from './option-table.ts'

export type Options = OptionsOf<CommandName>
export type ReleaseOptions = OptionsOf<'stable' | 'pr'>
export type StableOptions = OptionsOf<'stable'>
export type PreviewOptions = OptionsOf<'preview'>
export type PrOptions = OptionsOf<'pr'>
export type PreviewOrPrOptions = OptionsOf<'previewOrPr'>
export type DeliverOptions = WithArgument<'deliver', 'dir'>
export type ApproveOptions = OptionsOf<'approve'>
export type YankOptions = WithArgument<'yank', 'version'>
export type PromoteOptions = WithArgument<'promote', 'version'>
export type CheckOptions = OptionsOf<'check'>
export type CleanupOptions = OptionsOf<'cleanup'>
export type LogOptions = OptionsOf<'log'>
export type InitOptions = OptionsOf<'init'>
export type VersionBranchOptions = WithArgument<'versionBranch', 'line'>
export type ValueOptions = OptionsOf<'getCurrentPrNum'>
export type NextVersionOptions = OptionsOf<'getNextVersion'>
