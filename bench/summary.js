// A report's tables, and the limits that it must keep.
const geometricMean = (ratios) => Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
const ratio = (program, goal, route, figure) => program[goal][route][figure] / program[goal].native[figure];
const meanRatio = (programs, ...which) => geometricMean(Object.values(programs).map((each) => ratio(each, ...which)));

const tables = [
  ['Instructions, -O2', 'speed', 'instructions'],
  ['Code bytes, -Os', 'size', 'code'],
  ['Flash bytes, -Os', 'size', 'flash'],
  ['Build seconds with proofs, -O2', 'speed', 'seconds'],
];

const markdown = ([head, ...rows]) =>
  [head, head.map((_, i) => (i > 0 ? '--:' : '---')), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

function tableOf(programs, [title, goal, figure]) {
  const routes = Object.keys(Object.values(programs)[0][goal]).filter((route) => route !== 'native');
  return markdown([
    [title, 'native', ...routes],
    ...Object.entries(programs).map(([name, program]) => [
      name,
      Number(program[goal].native[figure].toFixed(2)),
      ...routes.map((route) => ratio(program, goal, route, figure).toFixed(2)),
    ]),
    ['geometric mean', '', ...routes.map((route) => meanRatio(programs, goal, route, figure).toFixed(2))],
  ]);
}

/** In bytes, since a native program may need none. wasm2c's memory is whatever its runtime sets aside, so it is left out. */
function ramTable(programs) {
  const routes = ['native', 'ingot'];
  return markdown([
    ['RAM bytes, -Os', ...routes],
    ...Object.entries(programs).map(([name, { size }]) => [name, ...routes.map((route) => size[route].ram)]),
  ]);
}

const coverageFigures = ['functions', 'first', 'last'];

function coverageOf(programs, goal, route) {
  const total = (figure) => Object.values(programs).reduce((sum, each) => sum + each[goal][route].coverage[figure], 0);
  return Object.fromEntries(coverageFigures.map((figure) => [figure, total(figure)]));
}

function coverageTable({ programs, guests }) {
  const rows = {
    'the programs, -O2': coverageOf(programs, 'speed', 'ingot'),
    'the programs, -Os': coverageOf(programs, 'size', 'ingot'),
    'the programs, -O2 unchecked': coverageOf(programs, 'speed', 'ingot unchecked'),
    ...guests,
  };
  return markdown([
    ['Machine code', 'functions', 'proved as first compiled', 'proved in the end'],
    ...Object.entries(rows).map(([name, row]) => [name, ...coverageFigures.map((figure) => row[figure])]),
  ]);
}

const timeTable = (times) =>
  markdown([
    ['Build time', 'wall seconds', 'CPU seconds'],
    ...Object.entries(times).map(([name, { wall, cpu }]) => [name, wall.toFixed(1), cpu.toFixed(1)]),
  ]);

export const tablesOf = (report) =>
  [
    ...tables.map((table) => tableOf(report.programs, table)),
    ramTable(report.programs),
    coverageTable(report),
    ...(report.buildTime ? [timeTable(report.buildTime)] : []),
  ].join('\n\n');

/** Each as [what, figure, limit]. */
export function limitsOf({ programs, guests, split, smallestImage, buildTime: time }) {
  const overPeer = ({ speed }) => speed.ingot.instructions / speed.wasm2c.instructions;
  const cOverPeer = ({ speed }) => speed['C target'].instructions / speed.wasm2c.instructions;
  return [
    ['instructions over native, checked', meanRatio(programs, 'speed', 'ingot', 'instructions'), 1.15],
    ['instructions over native, unchecked', meanRatio(programs, 'speed', 'ingot unchecked', 'instructions'), 1.1],
    ['instructions over checked wasm2c, at worst', Math.max(...Object.values(programs).map(overPeer)), 1],
    ['instructions of the C target over checked wasm2c', geometricMean(Object.values(programs).map(cOverPeer)), 0.8],
    ['code over native at -Os, checked', meanRatio(programs, 'size', 'ingot', 'code'), 1.55],
    ['bytes of an image that returns a number', smallestImage, 2048],
    ['instructions of three components over one module', split.components / split.module, 1.02],
    ...Object.entries({ 'the programs': coverageOf(programs, 'speed', 'ingot'), ...guests }).map(([name, each]) => [
      `share of functions not proved as first compiled, ${name}`,
      1 - each.first / each.functions,
      0.05,
    ]),
    ...(time
      ? [
          ['transcode and link over wasm2c and gcc, wall time', time.ingot.wall / time.peer.wall, 1 / 3],
          ['CPU time of ten times the functions', time.tenfold.cpu / time.ingot.cpu, 12],
          ['CPU time of one function ten times as long', time.tenfoldFunction.cpu / time.largeFunction.cpu, 12],
          ['seconds of the whole proved build, cold', time.provedCold.wall, 60],
          ['seconds of the whole proved build, cached', time.provedCached.wall, 5],
        ]
      : []),
  ];
}
