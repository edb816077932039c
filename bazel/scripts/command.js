// command.js ARGUMENT...: the command itself.
import { ingot } from './ingot.js';

process.exitCode = ingot(process.argv.slice(2)).status;
