export { type ChainedInput, extendChain, notVerified, traceInputs } from './chain.js';
export { sha256 } from './digest.js';
export { generateKeys, pemSigner, pemVerifier, type Signer, type Verifier } from './keys.js';
export type { StageFacts } from './statement.js';
export { type Verification, verifyChain } from './verify.js';
