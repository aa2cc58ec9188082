// The versions of Node and of the Actions that new workflows use.
// Each Action is pinned to a commit, since whoever can move its tag could take the CI job's tokens.
// Take a sha from that Action's own repository:  git ls-remote --tags https://github.com/actions/checkout

export const PINNED_ACTIONS = {
  checkout: 'actions/checkout@d23441a48e516b6c34aea4fa41551a30e30af803 # v6.1.0',
  node: 'actions/setup-node@249970729cb0ef3589644e2896645e5dc5ba9c38 # v6.5.0',
  bun: 'oven-sh/setup-bun@0c5077e51419868618aeaa5fe8019c62421857d6 # v2.2.0',
  upload: 'actions/upload-artifact@b7c566a772e6b6bfb58ed0dc250532a479d7789f # v6.0.0',
  download: 'actions/download-artifact@37930b1c2abaa49bbe596cd826c3c89aef350131 # v7.0.0',
}

/** Self-hosted servers get version 3 of the artifact Actions, since later ones work only on GitHub's own server. */
export const OLDER_ARTIFACT_ACTIONS = {
  upload: 'actions/upload-artifact@c24449f33cd45d4826c6702db7e49f7cdb9b551d # v3.2.1-node20',
  download: 'actions/download-artifact@246d7188e736d3686f6d19628d253ede9697bd55 # v3-node20',
}

/** Gitea and Forgejo get version 4 of checkout and setup-node, since later ones need a runner with Node 24. */
export const OLDER_SETUP_ACTIONS = {
  checkout: 'actions/checkout@11d5960a326750d5838078e36cf38b85af677262 # v4.4.0',
  node: 'actions/setup-node@49933ea5288caeca8642d1e84afbd3f7d6820020 # v4.4.0',
}

/** The Node for jobs that run none of the project's code, and for projects that name no Node. */
export const DEFAULT_NODE_MAJOR = 24
