name: dripip
description: Release an npm package as a stable, a preview or a pull-request build.
branding:
  icon: droplet
  color: blue

inputs:
  isStable:
    description: Set to true for a stable. Otherwise it releases the pull request, or else a preview.
    default: "false"
  extraFlags:
    description: More flags for dripip. Quotes group words, and nothing else is special.
  npmToken:
    description: An npm token. Leave it out with trusted publishing.
  githubToken:
    description: The token that pushes tags and posts notes.
    default: ${{ github.token }}

outputs:
  released:
    description: true if this run released something.
    value: ${{ steps.release.outputs.released }}
  version:
    description: The version.
    value: ${{ steps.release.outputs.version }}
  dist-tag:
    description: The dist-tag that it was published on.
    value: ${{ steps.release.outputs.dist-tag }}
  releases:
    description: Every release of the run, as JSON.
    value: ${{ steps.release.outputs.releases }}
  staged:
    description: true if this run left a version waiting for approval.
    value: ${{ steps.release.outputs.staged }}

runs:
  using: composite
  steps:
    - id: workspace
      name: Look for a checkout
      shell: bash
      run: if [ ! -e .git ]; then echo "empty=true" >> "$GITHUB_OUTPUT"; fi

    - if: steps.workspace.outputs.empty == 'true'
      uses: actions/checkout@d23441a48e516b6c34aea4fa41551a30e30af803 # v6.1.0
      with:
        token: ${{ inputs.githubToken }}
        persist-credentials: false

    # A step apart, so that the dependencies' scripts see no token.
    - name: Install dripip and the project's dependencies
      shell: bash
      env:
        ACTION_REPOSITORY: ${{ github.action_repository }}
        ACTION_REF: ${{ github.action_ref }}
      run: sh "$GITHUB_ACTION_PATH/scripts/action.sh" prepare

    - id: release
      name: Release
      shell: bash
      env:
        IS_STABLE: ${{ inputs.isStable }}
        EXTRA_FLAGS: ${{ inputs.extraFlags }}
        INPUT_NPM_TOKEN: ${{ inputs.npmToken }}
        GITHUB_TOKEN: ${{ inputs.githubToken }}
      run: sh "$GITHUB_ACTION_PATH/scripts/action.sh" release
