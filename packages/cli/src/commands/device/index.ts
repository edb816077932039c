import { bindgenCommand } from './bindgen.js';
import { boardsCommand } from './boards.js';
import { linkCommand } from './link.js';
import { runCommand } from './run.js';

export const deviceCommands = [linkCommand, runCommand, boardsCommand, bindgenCommand];
