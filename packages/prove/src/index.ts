export { type Comparison, proveEquivalent, type Verdict } from './equivalence.js';
