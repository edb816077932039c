# After `npm ci`, use this as ./node_modules/ingot-toolchain/attest/ci
name: Verify an Ingot attestation chain
description: Fails the job unless an artifact's chain meets a policy.
inputs:
  file:
    description: The artifact, with its chain beside it.
    required: true
  policy:
    description: The policy.
    required: true
  keys:
    description: Public keys, one path a line, for a policy that names no signer.
  rebuild:
    description: The files that went in, one path a line, to build them again.
  sbom:
    description: A bill of materials to check too.
  report:
    description: Where to write the result as JSON.
runs:
  using: composite
  steps:
    - shell: bash
      run: bash "$GITHUB_ACTION_PATH/verify.sh"
      env:
        INGOT_FILE: ${{ inputs.file }}
        INGOT_POLICY: ${{ inputs.policy }}
        INGOT_KEYS: ${{ inputs.keys }}
        INGOT_REBUILD: ${{ inputs.rebuild }}
        INGOT_SBOM: ${{ inputs.sbom }}
        INGOT_REPORT: ${{ inputs.report }}
