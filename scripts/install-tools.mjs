// Lets a fresh clone build itself, for `npm pack` or an install from git. It is plain JavaScript, since Bun is one of
// the tools that it installs.

import { execSync } from 'node:child_process'
import { existsSync } from 'node:fs'

if (!existsSync('node_modules/bun')) {
  // npm hands its own flags down to this script, and keeps stdout for the tarball's name.
  const flags = '--global=false --include=dev --dry-run=false --no-audit --no-fund --loglevel=error'
  execSync(`npm ci ${flags}`, { stdio: ['ignore', 2, 2] })
}
