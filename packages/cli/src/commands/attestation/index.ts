import { attestCommand } from './attest.js';
import { keygenCommand } from './keygen.js';
import { layoutCommand } from './layout.js';
import { sbomCommand } from './sbom.js';
import { sealCommand } from './seal.js';
import { verifyCommand } from './verify.js';

export const attestationCommands = [
  keygenCommand,
  attestCommand,
  verifyCommand,
  sealCommand,
  sbomCommand,
  layoutCommand,
];
