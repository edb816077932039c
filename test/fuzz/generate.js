// A seeded generator of valid modules that always terminate. It leans on register pressure, i64 pairs, calls, control
// flow, and on counted loops that walk up to the very end of memory.

/** A piece of code: its result `type`, or none for a statement, and `parts` that are text or further pieces. */
const piece = (type, ...parts) => ({ type, parts });
export const render = (node) => (typeof node === 'string' ? node : node.parts.map(render).join(' '));
const form = (type, op, ...operands) => piece(type, `(${op}`, ...operands, ')');

export function randomSource(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const word = () => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), state | 1);
    const again = mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61));
    return (again ^ (again >>> 14)) >>> 0;
  };
  const below = (count) => word() % count;
  const pick = (options) => options[below(options.length)];
  const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  return { word, below, pick, times, chance: (percent) => below(100) < percent };
}

const types = ['i32', 'i32', 'i32', 'i32', 'i64', 'i64', 'f32', 'f64'];
const integerOps = ['add', 'add', 'sub', 'mul', 'and', 'and', 'or', 'xor', 'shl', 'shr_u', 'shr_s', 'rotl', 'rotr'];
const integerTests = ['eq', 'ne', 'lt_s', 'lt_u', 'gt_s', 'gt_u', 'le_s', 'le_u', 'ge_s', 'ge_u'];
const edges = [
  0, 1, 2, 3, 4, 7, 8, 16, 24, 31, 32, 33, 63, 64, 255, 256, 4095, 4096, 65532, 65535, 65536, -1, -2, -256, -4096,
  0x7fffffff, -0x80000000,
];
const floats = [
  '0',
  '-0',
  '1',
  '-1',
  '0.5',
  '2.5',
  '-3.5',
  '1e10',
  '0x1p-140',
  '0x1p31',
  '-0x1p31',
  '0x1p63',
  '0x1.fffffep127',
  'inf',
  '-inf',
  'nan',
];
const accesses = { i32: ['', '', '8', '16'], i64: ['', '', '8', '16', '32'], f32: [''], f64: [''] };
export const stackTop = 60000;

export function randomInteger(random, type) {
  const word = () =>
    BigInt(random.chance(65) ? random.pick(edges) : random.chance(50) ? random.below(300) : random.word() | 0);
  return type === 'i32' || random.chance(40) ? word() : BigInt.asIntN(64, (word() << 32n) + word());
}

class FunctionWriter {
  constructor(random, signature, callees, grows) {
    Object.assign(this, { random, signature, callees, grows, labels: [], counters: [], fuel: 25 + random.below(110) });
    this.locals = [
      ...signature.params,
      'i32',
      'i64',
      'f32',
      'f64',
      ...random.times(random.below(16), () => random.pick(types)),
    ];
    this.extra = [];
  }

  local(type) {
    return this.random.pick([...this.locals.keys()].filter((index) => this.locals[index] === type));
  }

  /** A local that no generated statement assigns. */
  reserve() {
    return this.locals.length + this.extra.push('i32') - 1;
  }

  constant(type) {
    const { random } = this;
    const text =
      type[0] === 'i'
        ? randomInteger(random, type)
        : random.chance(50)
          ? random.pick(floats)
          : (random.word() | 0) / 2 ** random.below(40);
    return form(type, `${type}.const ${text}`);
  }

  /** A NaN's bits are not determined, so none may be seen. */
  settled(type, depth) {
    return type[0] === 'i'
      ? this.value(type, depth)
      : piece(undefined, `(call $settle_${type}`, this.value(type, depth), ')');
  }

  address(depth) {
    const { random } = this;
    const masked = (mask) => form('i32', 'i32.and', this.value('i32', depth), `(i32.const ${mask})`);
    const scaled = (index) => form('i32', 'i32.shl', index, `(i32.const ${random.below(4)})`);
    const start = () => random.pick([0, 64, 1000, 5000, 30000, 30001, 65000, 65400, random.chance(15) ? 65520 : 400]);
    if (this.counters.length > 0 && random.chance(65)) {
      const base = random.chance(50) ? `(i32.const ${start()})` : `(local.get ${this.pointer})`;
      const index = random.times(1 + random.below(2), () => scaled(`(local.get ${random.pick(this.counters)})`));
      return [...index, ...(random.chance(15) ? [masked(15)] : [])].reduce(
        (sum, term) => form('i32', 'i32.add', sum, term),
        base,
      );
    }
    return random.pick([
      () => `(local.get ${this.pointer})`,
      () => `(i32.add (local.get ${this.pointer}) (i32.const ${random.below(40) - 8}))`,
      () => `(i32.const ${start()})`,
      () => form('i32', 'i32.add', scaled(masked(random.pick([7, 15, 255]))), `(i32.const ${start()})`),
      () => masked(random.chance(10) ? 0xffff : 0x3fff),
      () =>
        this.frame === undefined
          ? masked(0xffc)
          : `(i32.${random.pick(['add', 'or'])} (local.get ${this.frame}) (i32.const ${random.pick([0, 4, 8, 12, 20])}))`,
    ])();
  }

  access(type, verb, depth) {
    const { random } = this;
    const size = random.pick(accesses[type]);
    const offset = random.chance(3) ? random.pick([255, 4095, 4096, 9000]) : random.pick([0, 0, 0, 1, 2, 4, 8, 12, 16]);
    return [
      `${type}.${verb}${size}${size && verb === 'load' ? random.pick(['_s', '_u']) : ''} offset=${offset}`,
      this.address(depth),
    ];
  }

  call(callee, depth, prefix = '') {
    const args = callee.params.map((type, i) =>
      i === 0 && type === 'i32' && this.random.chance(60) ? this.address(0) : this.value(type, depth),
    );
    if (this.random.chance(70)) return [`${prefix}call $f${callee.index}`, ...args];
    const slot = this.random.chance(4)
      ? `(i32.const ${this.random.pick([5, 6, -1])})`
      : `(i32.add (global.get $zero) (i32.const ${callee.index}))`;
    return [`${prefix}call_indirect (type $t${callee.index})`, ...args, slot];
  }

  value(type, depth) {
    const { random } = this;
    if (depth <= 0 || this.fuel-- <= 0) {
      if (type === 'i32' && this.counters.length > 0 && random.chance(15))
        return form(type, `local.get ${random.pick(this.counters)}`);
      return random.chance(72) ? form(type, `local.get ${this.local(type)}`) : this.constant(type);
    }
    const sub = (of = type) => this.value(of, depth - 1 - random.below(2));
    const callee = random.pick([undefined, ...this.callees.filter(({ results }) => results[0] === type)]);
    const general = [
      () => form(type, ...this.access(type, 'load', depth - 1)),
      () => form(type, ...this.access(type, 'load', depth - 1)),
      () => form(type, 'select', sub(), sub(), this.condition(depth - 1)),
      () =>
        form(
          type,
          `if (result ${type})`,
          this.condition(depth - 1),
          '(then',
          this.within(undefined, sub),
          ') (else',
          this.within(undefined, sub),
          ')',
        ),
      () => form(type, `local.tee ${this.local(type)}`, sub()),
      () => form(type, `global.get $g_${type}`),
      () =>
        callee
          ? piece(
              type,
              `(block (result ${type}) (`,
              ...this.within(undefined, () => this.call(callee, depth - 1)),
              ')',
              'drop '.repeat(callee.results.length - 1),
              ')',
            )
          : sub(),
    ];
    return random.chance(35)
      ? random.pick(general)()
      : type[0] === 'i'
        ? this.integer(type, sub, depth)
        : this.float(type, sub, depth);
  }

  condition(depth) {
    const { random } = this;
    const type = random.pick(types);
    if (random.chance(12))
      return form('i32', `i32.${random.pick(['and', 'or'])}`, this.condition(depth - 1), this.condition(depth - 1));
    if (random.chance(20))
      return random.chance(50) ? this.value('i32', depth) : form('i32', 'i32.eqz', this.value('i32', depth));
    const test = random.pick(type[0] === 'i' ? integerTests : ['eq', 'ne', 'lt', 'gt', 'le', 'ge']);
    return form(
      'i32',
      `${type}.${test}`,
      this.value(type, depth),
      random.chance(45) ? this.constant(type) : this.value(type, depth),
    );
  }

  integer(type, sub, depth) {
    const { random } = this;
    const [sign, float, bits] = [random.pick(['s', 'u']), random.pick(['f32', 'f64']), type.slice(1)];
    const widened = () => form('i64', `i64.extend_i32_${sign}`, sub('i32'));
    if (random.chance(62))
      return form(type, `${type}.${random.pick(integerOps)}`, sub(), random.chance(45) ? this.constant(type) : sub());
    return random.pick([
      () =>
        form(
          type,
          `${type}.${random.pick(['div', 'rem'])}_${sign}`,
          sub(),
          random.chance(8)
            ? sub()
            : form(type, `${type}.or`, random.chance(50) ? sub() : this.constant(type), `(${type}.const 2)`),
        ),
      () => form(type, `${type}.${random.pick(['clz', 'ctz', 'popcnt', 'extend8_s', 'extend16_s'])}`, sub()),
      () => (type === 'i32' ? form(type, 'i32.wrap_i64', sub('i64')) : widened()),
      () =>
        type === 'i32'
          ? this.condition(depth - 1)
          : form(type, 'i64.add', sub(), form(type, 'i64.mul', widened(), widened())),
      () => form(type, `${type}.trunc${random.chance(90) ? '_sat' : ''}_${float}_${sign}`, sub(float)),
      () => form(type, `${type}.reinterpret_f${bits}`, this.settled(`f${bits}`, depth - 1)),
    ])();
  }

  float(type, sub, depth) {
    const { random } = this;
    const integer = random.pick(['i32', 'i64']);
    if (random.chance(55))
      return form(
        type,
        `${type}.${random.pick(['add', 'add', 'sub', 'mul', 'mul', 'div', 'min', 'max'])}`,
        sub(),
        sub(),
      );
    return random.pick([
      () => form(type, `${type}.${random.pick(['abs', 'neg', 'sqrt', 'ceil', 'floor', 'trunc', 'nearest'])}`, sub()),
      () => form(type, `${type}.copysign`, sub(), this.settled(type, depth - 1)),
      () => form(type, `${type}.convert_${integer}_${random.pick(['s', 'u'])}`, sub(integer)),
      () => form(type, `${type}.reinterpret_i${type.slice(1)}`, sub(`i${type.slice(1)}`)),
      () => (type === 'f32' ? form(type, 'f32.demote_f64', sub('f64')) : form(type, 'f64.promote_f32', sub('f32'))),
    ])();
  }

  /** Writes code inside a construct, which a branch may target if it has a `label`. */
  within(label, write) {
    this.labels.push(label);
    const result = write();
    this.labels.pop();
    return result;
  }

  statements(depth, label) {
    return this.within(label, () =>
      piece(undefined, ...this.random.times(1 + this.random.below(4), () => this.statement(depth))),
    );
  }

  statement(depth) {
    const { random } = this;
    const type = random.pick(types);
    const targets = [...this.labels.keys()].filter((at) => this.labels[at]).map((at) => this.labels.length - 1 - at);
    const simple = [
      () => form('none', `local.set ${this.local(type)}`, this.value(type, 3)),
      () => form('none', `local.set ${this.local(type)}`, this.value(type, 4)),
      () => form('none', ...this.access(type, 'store', 2), this.settled(type, 2)),
      () => form('none', ...this.access(type, 'store', 1), this.settled(type, 2)),
      () => form('none', `global.set $g_${type}`, this.settled(type, 2)),
      () => (targets.length > 0 ? form('none', `br_if ${random.pick(targets)}`, this.condition(2)) : this.bulk()),
    ];
    const compound = [
      () =>
        form(
          'none',
          'if',
          this.condition(2),
          '(then',
          this.statements(depth - 1, true),
          ') (else',
          random.chance(50) ? this.statements(depth - 1, true) : '',
          ')',
        ),
      () => form('none', 'block', this.statements(depth - 1, true)),
      () => this.loop(depth),
      () => this.loop(depth),
      () => this.cases(depth),
    ];
    return random.pick(depth > 0 && this.fuel-- > 0 && random.chance(45) ? compound : simple)();
  }

  bulk() {
    const { random } = this;
    if (this.grows && random.chance(30))
      return form(
        'none',
        `local.set ${this.local('i32')}`,
        `(i32.add (memory.size) (memory.grow (i32.const ${random.below(2)})))`,
      );
    const length = random.chance(50)
      ? `(i32.const ${random.below(50)})`
      : form('i32', 'i32.and', this.value('i32', 1), '(i32.const 127)');
    return random.chance(50)
      ? form('none', 'memory.copy', this.address(1), this.address(1), length)
      : form('none', 'memory.fill', this.address(1), this.value('i32', 1), length);
  }

  cases(depth) {
    const { random } = this;
    const count = 2 + random.below(4);
    const table = random.times(1 + random.below(9), () => random.below(count)).join(' ');
    const nest = (level) =>
      this.within(true, () =>
        level === 0
          ? piece(
              undefined,
              `(block (br_table ${table} (i32.and`,
              this.value('i32', 2),
              `(i32.const ${random.pick([3, 7, 15])}))))`,
            )
          : piece(undefined, '(block', nest(level - 1), this.statement(depth - 1), ')'),
      );
    return piece('none', nest(count - 1));
  }

  /** The counter's start, step and end are plain text, so that shrinking cannot make the loop endless. */
  loop(depth) {
    const { random } = this;
    const [counter, end] = [this.reserve(), this.reserve()];
    const step = random.pick([1, 1, 1, 2, 3, 4, 8, -1, -4]);
    const trips = random.chance(50)
      ? `(i32.const ${1 + random.below(9)})`
      : `(i32.add (i32.and (local.get ${this.local('i32')}) (i32.const 7)) (i32.const 1))`;
    const start = random.chance(80)
      ? `(i32.const ${step > 0 ? random.pick([0, 0, 1, -16]) : 40})`
      : `(i32.and (local.get ${this.local('i32')}) (i32.const 63))`;
    const test = random.pick(['ne', 'ne', ...(step > 0 ? ['lt_s', 'lt_u', 'le_s'] : ['gt_s', 'ge_s'])]);
    const advance = `(i32.add (local.get ${counter}) (i32.const ${step}))`;
    const setUp = `(local.set ${counter} ${start}) (local.set ${end} (i32.add (local.get ${counter}) (i32.mul ${trips} (i32.const ${step}))))`;
    this.counters.push(counter);
    const body = this.within(true, () => this.statements(depth - 1, undefined));
    this.counters.pop();
    const [head, tail] = random.chance(75)
      ? ['', `(br_if 0 (i32.${test} (local.tee ${counter} ${advance}) (local.get ${end})))`]
      : [
          `(br_if 1 (i32.eqz (i32.${test} (local.get ${counter}) (local.get ${end}))))`,
          `(local.set ${counter} ${advance}) (br 0)`,
        ];
    return piece('none', `${setUp} (block (loop ${head}`, body, `${tail}))`);
  }

  write() {
    const { random, signature } = this;
    this.pointer = this.reserve();
    this.frame = random.chance(35) ? this.reserve() : undefined;
    const seed = `(local.get ${signature.params[0] === 'i32' ? 0 : this.local('i32')})`;
    const opening = [
      `(local.set ${this.pointer} ${random.chance(30) ? seed : `(i32.and ${seed} (i32.const ${random.pick([0xfff, 0xffff, 0xfffc])}))`})`,
      this.frame === undefined
        ? ''
        : `(global.set $sp (local.tee ${this.frame} (i32.sub (global.get $sp) (i32.const 48))))`,
    ];
    const body = this.statements(3, true);
    const tailCallee =
      random.chance(15) && this.callees.find(({ results }) => results.join() === signature.results.join());
    const ending = tailCallee
      ? [piece(undefined, '(', ...this.call(tailCallee, 2, 'return_'), ')')]
      : signature.results.map((type) => this.value(type, 3));
    const closing =
      this.frame === undefined ? '' : `(global.set $sp (i32.add (local.get ${this.frame}) (i32.const 48)))`;
    // Every local is used at the end, which keeps them all alive throughout.
    const kept = this.locals.map((type, index) =>
      piece(
        'none',
        type[0] === 'i'
          ? `(global.set $g_${type} (${type}.xor (global.get $g_${type}) (local.get ${index})))`
          : `(global.set $g_${type} (call $settle_${type} (${type}.add (global.get $g_${type}) (local.get ${index}))))`,
      ),
    );
    const declared = [...this.locals.slice(signature.params.length), ...this.extra].join(' ');
    const exported = signature.exported ? `(export "f${signature.index}")` : '';
    return piece(
      undefined,
      `(func $f${signature.index} ${exported} (type $t${signature.index}) (local ${declared})`,
      ...opening,
      '(block',
      body,
      ')',
      ...(random.chance(60) ? kept : []),
      closing,
      ...ending,
      ')\n',
    );
  }
}

/** `digest` sums up the memory and globals, and `reset` puts them back after a trap. */
const support = (grows) => `(memory 1 ${grows ? 2 : 1})
  (global $zero (mut i32) (i32.const 0)) (global $sp (mut i32) (i32.const ${stackTop}))
  ${['i32', 'i64', 'f32', 'f64'].map((type) => `(global $g_${type} (mut ${type}) (${type}.const 1))`).join(' ')}
  ${['f32', 'f64'].map((type) => `(func $settle_${type} (param ${type}) (result ${type}) (select (local.get 0) (${type}.const 7) (${type}.eq (local.get 0) (local.get 0))))`).join('\n  ')}
  (func (export "reset") (local $at i32)
    (global.set $zero (i32.const 0)) (global.set $sp (i32.const ${stackTop}))
    ${['i32', 'i64', 'f32', 'f64'].map((type) => `(global.set $g_${type} (${type}.const 1))`).join(' ')}
    (loop (i32.store (local.get $at) (i32.mul (local.get $at) (i32.const 0x9e3779b1))) (br_if 0 (i32.ne (local.tee $at (i32.add (local.get $at) (i32.const 4))) (i32.const 65536)))))
  (func (export "digest") (result i32 i32 i64 f32 f64) (local $at i32) (local $sum i32)
    (loop (local.set $sum (i32.add (i32.rotl (local.get $sum) (i32.const 5)) (i32.load (local.get $at)))) (br_if 0 (i32.ne (local.tee $at (i32.add (local.get $at) (i32.const 4))) (i32.const 65536))))
    (local.get $sum) (global.get $g_i32) (global.get $g_i64) (global.get $g_f32) (global.get $g_f64))\n`;

export function generateModule(seed) {
  const random = randomSource(seed);
  const grows = random.chance(20);
  const count = 1 + random.below(4);
  const signatures = random.times(count, (index) => ({
    index,
    exported: index === count - 1 || random.chance(40),
    params: random.times(random.chance(12) ? random.below(24) : 1 + random.below(5), () => random.pick(types)),
    results: random.times(random.chance(85) ? 1 : 2 + random.below(3), () => random.pick(types)),
  }));
  const functions = signatures.map((signature, i) =>
    new FunctionWriter(random, signature, signatures.slice(0, i), grows).write(),
  );
  const typeList = signatures.map(
    ({ index, params, results }) =>
      `(type $t${index} (func (param ${params.join(' ')}) (result ${results.join(' ')})))`,
  );
  const indirect = signatures.map(({ index }) =>
    functions.some((func) => render(func).includes(`call_indirect (type $t${index})`))
      ? `(ref.func $f${index})`
      : '(ref.null func)',
  );
  return piece(
    undefined,
    '(module',
    ...typeList,
    support(grows),
    `(table 6 funcref) (elem (i32.const 0) funcref ${indirect.join(' ')})\n`,
    ...functions,
    ')',
  );
}
