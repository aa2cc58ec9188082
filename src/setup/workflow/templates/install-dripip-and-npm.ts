// The commands with which a CI job installs dripip, npm and other package managers.

import { quoteForShell } from '../../../primitives/text.ts'

export function renderGlobalInstall(spec: string): string {
  // Node's Docker images already have a `yarn` where these packages install theirs.
  const force = /^(yarn|@yarnpkg|corepack)/.test(spec) ? ' --force' : ''
  return `npm install --global${force} ${quoteForShell(spec)}`
}

/** CI upgrades npm, since none that comes with Node can move a dist-tag through trusted publishing. */
export const INSTALL_NEWER_NPM_COMMAND: string = renderGlobalInstall('npm@^11.21.0')

/**
 * The command that installs dripip in CI. Users may swap the version for a git URL, so we always pass the flags that
 * one needs. Without them it would not build itself, and would be linked from a folder that npm then deletes.
 */
export function renderDripipInstall(quotedSource: string): string {
  return `npm install --global --install-links --allow-git=all --allow-remote=all ${quotedSource}`
}
