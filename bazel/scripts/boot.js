// boot.js EXPECTED_JSON ARGUMENT...: runs `ingot run`, and holds its status and output against what is expected.
import assert from 'node:assert/strict';
import { ingot } from './ingot.js';

const [expectation, ...args] = process.argv.slice(2);
const expected = JSON.parse(expectation);
const { status, stdout } = ingot(['run', ...args], {
  stdio: ['ignore', 'pipe', 'inherit'],
  encoding: 'utf8',
  maxBuffer: 2 ** 28,
});
process.stdout.write(stdout);
assert.equal(status, expected.status, `the firmware ended with status ${status}, not ${expected.status}`);
if (expected.output !== '') assert.equal(stdout, expected.output);
