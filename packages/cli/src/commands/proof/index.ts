import { optimizeCommand } from './optimize.js';

export const proofCommands = [optimizeCommand];
