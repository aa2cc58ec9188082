// The GitLab pipeline that `init` writes. It sets nothing global, so that any other pipeline can include it.

import { shellWord } from '../../../primitives/text.ts'
import { installingDripip, quoted, scalar, USUAL_NODE, type WorkflowFacts } from './facts.ts'
import { rulesText, SCHEDULE } from './gitlab-rules.ts'

/** The environments whose jobs get the tokens that can write. */
export const TOKEN_SCOPE = 'release/*'

const items = (commands: string[]): string => commands.map((command) => `\n    - ${scalar(command)}`).join('')
const when = (applies: unknown, ...commands: string[]): string[] => (applies ? commands : [])

function packCommands(facts: WorkflowFacts): string[] {
  const { folder, privateScope, build, test } = facts
  const token = facts.usesJobToken ? 'CI_JOB_TOKEN' : 'NPM_READ_TOKEN'
  // GitLab's own variables are already set.
  const names = facts.readTokenVariables.filter((name) => !name.startsWith('CI_'))
  const reading = (command: string, ...more: string[]): string =>
    [...[...new Set([...names, ...more])].map((name) => `${name}="$${token}"`), command].join(' ')
  const scopeSettings = privateScope && [
    `${privateScope.scope}:registry=${privateScope.url}`,
    `${privateScope.url.replace(/^\w+:/, '')}:_authToken=\${NODE_AUTH_TOKEN}`,
  ]
  return [
    ...when(facts.usesLfs, 'apt-get update && apt-get install --yes git-lfs && git lfs install', 'git lfs pull'),
    ...when(scopeSettings, `printf '%s\\n' ${scopeSettings?.map(shellWord).join(' ')} >> ~/.npmrc`),
    ...when(folder, `cd ${shellWord(`./${folder}`)}`),
    ...facts.manager,
    reading(facts.install),
    ...(build ? [reading(build)] : []),
    ...(test ? [reading(test)] : []),
    // An artifact has to be inside the checkout, where it could end up in a tarball.
    'packed="$(mktemp -d)/parcel"',
    ...registryCommands(facts),
    reading('dripip "$DRIPIP_KIND" --pack "$packed"', ...when(facts.isPrivate, 'NPM_TOKEN')),
    'mv "$packed" "$parcel"',
  ]
}

function registryCommands({ registry }: WorkflowFacts): string[] {
  return registry ? [`export NPM_CONFIG_REGISTRY=${shellWord(registry)}`] : []
}

function writerCommands(facts: WorkflowFacts): string[] {
  const { folder, isPrivate, usesJobToken } = facts
  return [
    'git init --quiet && git remote add origin "$CI_REPOSITORY_URL"',
    'git fetch --quiet --depth 1 origin "$CI_COMMIT_SHA"',
    'GIT_LFS_SKIP_SMUDGE=1 git checkout --quiet FETCH_HEAD',
    ...when(folder, `cd ${shellWord(`./${folder}`)}`),
    ...registryCommands(facts),
    ...when(isPrivate, `export NPM_TOKEN="\${NPM_TOKEN:-$${usesJobToken ? 'CI_JOB_TOKEN' : 'NPM_READ_TOKEN'}}"`),
  ]
}

function packSettings({ node, hasSubmodules }: WorkflowFacts): string {
  const image = node ? `node:${node.version ?? 'lts'} # Keep in step with ${node.file}` : `node:${USUAL_NODE}`
  return `image: ${image}${hasSubmodules ? '\n  variables: { GIT_SUBMODULE_STRATEGY: recursive }' : ''}`
}

function identities({ registryHost, usesJobToken }: WorkflowFacts): string {
  if (!registryHost || usesJobToken) return ''
  return `
  id_tokens: # With trusted publishing, NPM_TOKEN may be unset
    NPM_ID_TOKEN: { aud: ${quoted(`npm:${registryHost}`)} }
    SIGSTORE_ID_TOKEN: { aud: sigstore }`
}

export function gitLabPipelineText(facts: WorkflowFacts, stage: string): string {
  return `# Each merge request and each push becomes installable. For a stable, choose "New pipeline" and start dripip:deliver
# in it, or add a pipeline schedule with the description "${SCHEDULE}".
# Give NPM_TOKEN and GITLAB_TOKEN the environment scope ${TOKEN_SCOPE}, or every job gets them.
# A merge request from this project can change this file, and so publish any version and push tags. Give the Developer
# role only to those who may release, or let npm's trusted publisher only stage.
# GitLab cannot narrow CI_JOB_TOKEN for one job. With it a hostile build can write release pages and this project's
# GitLab packages, and attach a dotenv report, which sets variables in the job that delivers. Do not let it push.

${rulesText(facts.branches)}

.dripip:
  stage: ${scalar(stage)}
  inherit: { default: [tags], variables: false } # No cache, since a merge request could have filled one
  # Unless this group's process mode is oldest_first, a pipeline may pack before the last one has delivered, in vain.
  resource_group: dripip-$CI_COMMIT_REF_SLUG
  before_script:
    - &name-parcel parcel="$PWD/dripip-parcel"
    - &get-dripip ${scalar(installingDripip(facts.dripip, shellWord(facts.dripip)))}

# Runs the project's code, and gets neither token.
dripip:pack:
  extends: .dripip
  ${packSettings(facts)}
  rules: [*merge-request, *no-other-branch, *push, *by-hand, *schedule]
  dependencies: []
  script:${items([
    `if [ -n "\${NPM_TOKEN:+1}\${GITLAB_TOKEN:+1}" ]; then echo "Scope NPM_TOKEN and GITLAB_TOKEN to ${TOKEN_SCOPE}"; exit 1; fi`,
    ...packCommands(facts),
  ])}
  artifacts: { paths: [dripip-parcel], expire_in: 1 week }

# Can write, and runs none of the project's code. An artifact could overwrite the runner's checkout, so it makes its own.
.dripip-writer:
  extends: .dripip
  image: node:${USUAL_NODE}
  variables: { GIT_STRATEGY: none }
  before_script:
    - *name-parcel
    - cd "$(mktemp -d)"
    - *get-dripip${items(writerCommands(facts))}

.dripip-deliver:
  extends: .dripip-writer
  needs: ["dripip:pack"]${identities(facts)}
  script:
    - dripip deliver "$parcel" --expect "$DRIPIP_KIND"

dripip:deliver:
  extends: .dripip-deliver
  rules: [*no-other-branch, *push, { <<: *by-hand, when: manual, allow_failure: true }, *schedule]
  environment: { name: release/branches, action: access }

dripip:deliver-mr:
  extends: .dripip-deliver
  rules: [*merge-request]
  environment: { name: release/mr-$CI_MERGE_REQUEST_IID, on_stop: "dripip:clean-up" }

# GitLab starts this when the merge request is merged or closed. It deprecates its versions, which takes NPM_TOKEN.
dripip:clean-up:
  extends: .dripip-writer
  needs: []
  rules: [{ <<: *merge-request, when: manual, allow_failure: true }]
  environment: { name: release/mr-$CI_MERGE_REQUEST_IID, action: stop }
  script:
    - dripip cleanup --number "$CI_MERGE_REQUEST_IID"
`
}
