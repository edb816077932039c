import { inspectCommand } from './inspect.js';

export const inspectionCommands = [inspectCommand];
