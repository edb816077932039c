import { keygenCommand } from './keygen.js';
import { verifyCommand } from './verify.js';

export const attestationCommands = [keygenCommand, verifyCommand];
