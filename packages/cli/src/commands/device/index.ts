import { linkCommand } from './link.js';
import { runCommand } from './run.js';

export const deviceCommands = [linkCommand, runCommand];
