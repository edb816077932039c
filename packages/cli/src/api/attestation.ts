/** The public API's second entry, `ingot-toolchain/attestation`: signing apart from building. */
export { type CheckedStage, type Verification, VerificationError } from '@ingot/attest';
export { type AttestOptions, attest } from './attest.js';
export { type SealOptions, seal } from './seal.js';
