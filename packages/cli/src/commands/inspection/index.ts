import { inspectCommand } from './inspect.js';
import { reportCommand } from './report.js';

export const inspectionCommands = [inspectCommand, reportCommand];
