/** A pre-release gets --save-exact, since a `^` range would also match later ones, such as another pull request's. */
export function formatInstallCommand(packages: readonly { name: string; version: string }[]): string {
  const specs = packages.map(({ name, version }) => `${name}@${version}`)
  return `npm install ${specs.join(' ')}${packages.some(({ version }) => version.includes('-')) ? ' --save-exact' : ''}`
}
