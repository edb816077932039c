import { optimizeCommand } from './optimize.js';
import { proveCommand } from './prove.js';

export const proofCommands = [optimizeCommand, proveCommand];
