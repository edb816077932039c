// The three components of examples/sensor-pipeline, built by the example's own script.
import { delimiter, dirname, join } from 'node:path';
import { root } from '../../tools/run.js';
import { cratesBin } from '../../tools/setup.js';
import { cached } from './guests.js';
import { jco, mustRun } from './process.js';

const example = join(root, 'examples/sensor-pipeline');

function buildPart(part, source, flags = []) {
  const sources = ['build.sh', 'wit', 'small', source].map((name) => join(example, name));
  const env = {
    ...process.env,
    PATH: [cratesBin, dirname(jco), process.env.PATH].join(delimiter),
    CARGO: '/usr/bin/cargo',
    RUSTC: '/usr/bin/rustc',
    CARGO_TARGET_DIR: join(root, '.cache/cargo-sensor-pipeline'),
  };
  return cached(`${part}.wasm`, sources, [part, flags], (output) =>
    mustRun('bash', [sources[0], part, output, ...flags], { env, timeout: 590_000 }),
  );
}

/** The paths of the sensor driver, the filter and the application, in that order. */
export const sensorPipeline = (...flags) =>
  Promise.all([
    buildPart('sensor', 'sensor.c', flags),
    buildPart('filter', 'filter'),
    buildPart('app', 'app.c', flags),
  ]);
