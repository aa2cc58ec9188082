// The GitLab pipeline that `init` writes. It sets nothing global, so that any other pipeline can include it.

import { STAGING_CI_ENVIRONMENT_NAMES } from '../../../npm/format-trust-command.ts'
import { quoteForShell } from '../../../primitives/text.ts'
import { renderGitLabRules, STABLE_SCHEDULE_DESCRIPTION } from './gitlab-rules.ts'
import type { WorkflowTemplateInputs } from './inputs.ts'
import { INSTALL_NEWER_NPM_COMMAND, renderDripipInstall } from './install-dripip-and-npm.ts'
import { DEFAULT_NODE_MAJOR } from './pinned-versions.ts'
import { quoteYamlString, toYamlScalar } from './yaml.ts'

/** Only CI jobs in these GitLab environments get the tokens that can publish and push. */
export const GITLAB_TOKEN_ENVIRONMENT_SCOPE = 'release/*'

const renderScriptLines = (commands: string[]): string =>
  commands.map((command) => `\n    - ${toYamlScalar(command)}`).join('')
const listCommandsIfApplicable = (applies: unknown, ...commands: string[]): string[] => (applies ? commands : [])

/**
 * Makes git and Node trust a GitLab server's private certificate authority, since both ignore the runner's file for it.
 * git reads only one such file, so the script joins them all.
 */
const TRUST_SERVER_CA_SCRIPT = `| # For a private certificate authority
      if [ -f "\${CI_SERVER_TLS_CA_FILE:-}" ]; then
        trusted="$(mktemp)"
        for file in "$CI_SERVER_TLS_CA_FILE" "\${NODE_EXTRA_CA_CERTS:-}" "\${GIT_SSL_CAINFO:-/etc/ssl/certs/ca-certificates.crt}"; do
          if [ -f "$file" ]; then cat "$file" && echo; fi
        done > "$trusted"
        export GIT_SSL_CAINFO="$trusted" NODE_EXTRA_CA_CERTS="$trusted"
      fi`

function listEnterFolderCommands({ folder }: WorkflowTemplateInputs): string[] {
  return listCommandsIfApplicable(folder, `cd ${quoteForShell(`./${folder}`)}`)
}

function listPackJobCommands(facts: WorkflowTemplateInputs): string[] {
  const { privateScope, build, test } = facts
  const token = facts.usesJobToken ? 'CI_JOB_TOKEN' : 'NPM_READ_TOKEN'
  // We skip token variables that start with CI_, since GitLab sets those itself.
  const names = facts.readTokenVariables.filter((name) => !name.startsWith('CI_'))
  const withReadToken = (command: string, ...more: string[]): string =>
    [...[...new Set([...names, ...more])].map((name) => `${name}="$${token}"`), command].join(' ')
  const scopeSettings = privateScope && [
    `${privateScope.scope && `${privateScope.scope}:`}registry=${privateScope.url}`,
    `${privateScope.url.replace(/^\w+:/, '')}:_authToken=\${NODE_AUTH_TOKEN}`,
  ]
  return [
    ...listCommandsIfApplicable(
      facts.usesLfs,
      'apt-get update && apt-get install --yes git-lfs && git lfs install',
      'git lfs pull',
    ),
    ...facts.manager,
    ...listCommandsIfApplicable(
      scopeSettings,
      `printf '%s\\n' ${scopeSettings?.map(quoteForShell).join(' ')} >> ~/.npmrc`,
    ),
    ...(facts.install ? [withReadToken(facts.install)] : []),
    ...(build ? [withReadToken(build)] : []),
    ...(test ? [withReadToken(test)] : []),
    // GitLab saves artifacts only from the checkout. We pack elsewhere and move the folder in, so no tarball includes
    // it.
    'packed="$(mktemp -d)/parcel"',
    ...listExportRegistryUrlCommands(facts),
    withReadToken('dripip "$DRIPIP_KIND" --pack "$packed"', ...listCommandsIfApplicable(facts.isPrivate, 'NPM_TOKEN')),
    'mv "$packed" "$parcel"',
  ]
}

function listExportRegistryUrlCommands({ registry }: WorkflowTemplateInputs): string[] {
  return registry ? [`export NPM_CONFIG_REGISTRY=${quoteForShell(registry)}`] : []
}

const FRESH_CHECKOUT_COMMANDS = [
  'cd "$(mktemp -d)"',
  'git init --quiet && git remote add origin "$CI_REPOSITORY_URL"',
  'git fetch --quiet --depth 1 origin "$CI_COMMIT_SHA"',
  'GIT_LFS_SKIP_SMUDGE=1 git checkout --quiet FETCH_HEAD',
]

function canUseTrustedPublishing({ registryHost, usesJobToken }: WorkflowTemplateInputs): boolean {
  return !!registryHost && !usesJobToken
}

function listNpmSetupCommandsForWriteJobs(facts: WorkflowTemplateInputs): string[] {
  const { isPrivate, usesJobToken } = facts
  return [
    ...listCommandsIfApplicable(canUseTrustedPublishing(facts), INSTALL_NEWER_NPM_COMMAND),
    ...listExportRegistryUrlCommands(facts),
    ...listCommandsIfApplicable(
      isPrivate,
      `export NPM_TOKEN="\${NPM_TOKEN:-$${usesJobToken ? 'CI_JOB_TOKEN' : 'NPM_READ_TOKEN'}}"`,
    ),
  ]
}

function renderPackJobImageAndSubmodules({ node, hasSubmodules }: WorkflowTemplateInputs): string {
  const image = node ? `node:${node.version ?? 'lts'} # Keep in step with ${node.file}` : `node:${DEFAULT_NODE_MAJOR}`
  return `image: ${image}${hasSubmodules ? '\n  variables: { GIT_SUBMODULE_STRATEGY: recursive }' : ''}`
}

function renderIdTokens(facts: WorkflowTemplateInputs): string {
  if (!canUseTrustedPublishing(facts)) return ''
  return `
  id_tokens: # With trusted publishing, NPM_TOKEN may be unset
    NPM_ID_TOKEN: { aud: ${quoteYamlString(`npm:${facts.registryHost}`)} }
    SIGSTORE_ID_TOKEN: { aud: sigstore }`
}

export function renderGitLabPipeline(facts: WorkflowTemplateInputs, stage: string): string {
  return `# Each merge request and each push becomes installable. For a stable, choose "New pipeline" and start dripip:deliver
# in it, or add a pipeline schedule with the description "${STABLE_SCHEDULE_DESCRIPTION}".
# Give NPM_TOKEN and GITLAB_TOKEN the environment scope ${GITLAB_TOKEN_ENVIRONMENT_SCOPE}, or every job gets them.
# A merge request from this project can change this file, and so publish any version and push tags. Give the Developer
# role only to those who may release, or let npm's trusted publisher only stage.
# GitLab cannot narrow CI_JOB_TOKEN for one job. With it a hostile build can write release pages and this project's
# GitLab packages, and attach a dotenv report, which sets variables in the job that delivers. Do not let it push.
# A merge waits only for its merge request's pipeline. A job of yours joins that by its rules, or by "workflow: rules".

${renderGitLabRules(facts.branches)}

.dripip:
  inherit: { default: [tags], variables: false } # No cache, since a merge request could have filled one
  stage: .post # After every job of yours
  # Unless this group's process mode is oldest_first, a pipeline may pack before the last one has delivered, in vain.
  resource_group: dripip-$CI_COMMIT_REF_SLUG
  before_script:
    - &name-parcel parcel="$PWD/dripip-parcel"
    - &trust-server ${TRUST_SERVER_CA_SCRIPT}${renderScriptLines(listEnterFolderCommands(facts))}
    - &get-dripip ${toYamlScalar(renderDripipInstall(quoteForShell(facts.dripip)))}

# GitLab makes no pipeline that has jobs in .post alone.
dripip:start:
  inherit: { default: [tags], variables: false }
  stage: ${toYamlScalar(stage)}
  image: node:${DEFAULT_NODE_MAJOR}
  variables: { GIT_STRATEGY: none }
  rules: &rules [*merge-request, *no-other-branch, *push, *by-hand, *schedule]
  dependencies: []
  script: ["true"]

# Runs the project's code, and gets neither token.
dripip:pack:
  extends: .dripip
  ${renderPackJobImageAndSubmodules(facts)}
  rules: *rules
  dependencies: []
  script:${renderScriptLines([
    `if [ -n "\${NPM_TOKEN:+1}\${GITLAB_TOKEN:+1}" ]; then echo "Scope NPM_TOKEN and GITLAB_TOKEN to ${GITLAB_TOKEN_ENVIRONMENT_SCOPE}"; exit 1; fi`,
    ...listPackJobCommands(facts),
  ])}
  artifacts: { paths: [dripip-parcel], expire_in: 1 week }

# Can write, and runs none of the project's code. An artifact could overwrite the runner's checkout, so it makes its own.
.dripip-writer:
  extends: .dripip
  image: node:${DEFAULT_NODE_MAJOR}
  variables: { GIT_STRATEGY: none }
  before_script:
    - *name-parcel
    - *trust-server${renderScriptLines([...FRESH_CHECKOUT_COMMANDS, ...listEnterFolderCommands(facts)])}
    - *get-dripip${renderScriptLines(listNpmSetupCommandsForWriteJobs(facts))}

.dripip-deliver:
  extends: .dripip-writer
  needs: ["dripip:pack"]${facts.isStaged ? '' : renderIdTokens(facts)}
  script:
    - dripip deliver "$parcel" --expect "$DRIPIP_KIND"${facts.isStaged ? ' --stage # Only a stable goes to npm' : ''}

dripip:deliver:
  extends: .dripip-deliver
  rules: [*no-other-branch, *push, { <<: *by-hand, when: manual, allow_failure: true }, *schedule]
  environment: { name: ${STAGING_CI_ENVIRONMENT_NAMES.gitlab}, action: access }${facts.isStaged ? renderIdTokens(facts) : ''}

dripip:deliver-mr:
  extends: .dripip-deliver
  rules: [*merge-request]
  environment: { name: release/mr-$CI_MERGE_REQUEST_IID, on_stop: "dripip:clean-up" }

# GitLab starts this when the merge request is merged or closed. ${facts.keepsPrBuildsInGit ? 'It deletes its builds.' : 'It deprecates its versions, which takes NPM_TOKEN.'}
dripip:clean-up:
  extends: .dripip-writer
  needs: []
  rules: [{ <<: *merge-request, when: manual, allow_failure: true }]
  environment: { name: release/mr-$CI_MERGE_REQUEST_IID, action: stop }
  script:
    - dripip cleanup --number "$CI_MERGE_REQUEST_IID"
`
}
