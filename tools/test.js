// Installs what is missing, builds, and runs the tests. Arguments go to vitest.
import './build.js';
import { runPackaged } from './run.js';
import { installTestTools } from './setup.js';

installTestTools();
runPackaged('vitest/vitest.mjs', ['run', ...process.argv.slice(2)]);
