# Copy this into a project that depends on ingot-toolchain. A job extends it, and sets INGOT_FILE and INGOT_POLICY.
# verify.sh lists the other variables.
.ingot-verify:
  image: node:20
  variables:
    INGOT_REPORT: ingot-verification.json
  script:
    - npm ci
    - bash node_modules/ingot-toolchain/attest/ci/verify.sh
  artifacts:
    when: always
    paths:
      - $INGOT_REPORT
