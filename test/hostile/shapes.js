// Valid inputs of an extreme shape, each made to any size: for the limits, and for what lies just inside them.
import { Writer } from '@ingot/wasm';

const u32 = (value) => [...new Writer().u32(value).finish()];
const name = (text) => [...new Writer().name(text).finish()];
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const sized = (bytes) => join(u32(bytes.length), bytes);
const repeated = (count, bytes) => Buffer.alloc(count * bytes.length, Buffer.from(bytes));
const each = (count, make) => Buffer.concat(Array.from({ length: count }, (_, i) => Buffer.from(make(i))));
const list = (count, item) => join(u32(count), typeof item === 'function' ? each(count, item) : repeated(count, item));
const section = (id, contents) => join([id], sized(contents));

export const moduleOf = (...sections) => join('\0asm\x01\0\0\0', ...sections);
const componentOf = (...sections) => join('\0asm\x0d\0\x01\0', ...sections);
const custom = (title, contents) => section(0, join(name(title), contents));

const [i32, end, call, localGet, localSet, i32Const, i32Add] = [0x7f, 0x0b, 0x10, 0x20, 0x21, 0x41, 0x6a];
const body = (code, locals = 0) => sized(join(locals > 0 ? [1, ...u32(locals), i32] : [0], code, [end]));

/** Its functions take and give an i32, and the first is `run`. `sections` are by id, and come before the code. */
function program(count, bodyOf, { 4: table = [], 6: globals = [], 7: exports, 9: elements = [], 11: data = [] } = {}) {
  return moduleOf(
    section(1, [1, 0x60, 1, i32, 1, i32]),
    section(3, list(count, [0])),
    table,
    section(5, [1, 0, 1]),
    globals,
    exports ?? section(7, [1, ...name('run'), 0, 0]),
    elements,
    section(10, list(count, bodyOf)),
    data,
  );
}
const oneFunction = (code, locals, sections) => program(1, () => body(code, locals), sections);
const argument = [localGet, 0];
const step = [...argument, i32Const, 3, 0x73, ...argument, i32Add, localSet, 0];

export const modules = {
  nestedBlocks: (n) =>
    oneFunction(join(repeated(n, [0x02, 0x40, ...argument, 0x0d, 0, ...step]), repeated(n, [end]), argument)),
  nestedLoops: (n) =>
    oneFunction(join(repeated(n, [0x03, 0x40]), repeated(n, [...step, ...argument, 0x0d, 0, end]), argument)),
  nestedIfs: (n) => oneFunction(join(repeated(n, [...step, ...argument, 0x04, 0x40]), repeated(n, [end]), argument)),
  switchCases: (n) =>
    oneFunction(
      join(repeated(n, [0x02, 0x40]), argument, [0x0e], list(n - 1, u32), [0], repeated(n, [end, ...step]), argument),
    ),
  longExpression: (n) => oneFunction(join(argument, repeated(n, [...argument, 0x6c, ...argument, 0x73]))),
  deepStack: (n) => oneFunction(join(repeated(n + 1, [...argument, 0x28, 2, 0]), repeated(n, [i32Add]))),
  locals: (n) => oneFunction(argument, n),
  localsInEach: (count, n) => program(count, () => body(argument, n)),
  callChain: (n) =>
    program(n, (i) =>
      body(i + 1 < n ? [...argument, call, ...u32(i + 1), call, ...u32(i + 1)] : [...step, ...argument]),
    ),
  exports: (n) =>
    oneFunction(argument, 0, {
      7: section(
        7,
        list(n, (i) => [...name(i ? `e${i}` : 'run'), 0, 0]),
      ),
    }),
  globals: (n) => oneFunction(argument, 0, { 6: section(6, list(n, [i32, 1, i32Const, 1, end])) }),
  dataSegments: (n) =>
    oneFunction([...argument, 0x28, 2, 0], 0, { 11: section(11, list(n, [0, i32Const, 1, end, 1, 7])) }),
  elements: (n) =>
    oneFunction([...argument, ...argument, 0x11, 0, 0], 0, {
      4: section(4, [1, 0x70, 0, ...u32(n)]),
      9: section(9, join([1, 0, i32Const, 0, end], list(n, [0]))),
    }),
  constantExpression: (n) =>
    moduleOf(section(6, join([1, i32, 0, i32Const, 1], repeated(Math.floor(n / 2), [i32Const, 1, i32Add]), [end]))),
  types: (n) => moduleOf(section(1, list(n, [0x60, 0, 0]))),
  parameters: (n) => moduleOf(section(1, join([1, 0x60], list(n, [i32]), [0]))),
  /** DWARF 5, in which every file has one long name. */
  sourceFiles(n, length) {
    const header = join([1, 1, 1, 0, 1, 1], [0, 0], [1, 1, 0x1f], list(n, [0, 0, 0, 0]));
    const word = (value) => new Uint8Array(Uint32Array.of(value).buffer);
    const unit = join([5, 0, 4, 0], word(header.length), header);
    return join(
      oneFunction(argument),
      custom('.debug_line', join(word(unit.length), unit)),
      custom('.debug_line_str', join('x'.repeat(length), [0])),
    );
  },
};

const nest = (depth, inner, wrap) => Array.from({ length: depth }).reduce(wrap, inner);
const instantiations = (id, count) => section(id, list(count, [0, 0, 0]));
/** Type `i` is a pair of type `i - 1`. */
const doublingTypes = (n) =>
  section(
    7,
    list(n, (i) => (i === 0 ? [0x7d] : [0x6f, 2, i - 1, i - 1])),
  );

export const components = {
  nested: (n) => nest(n, componentOf(), (inner) => componentOf(section(4, inner))),
  doublingType: (n) => componentOf(doublingTypes(n)),
  typeExportedOften: (depth, n) =>
    componentOf(
      doublingTypes(depth),
      section(
        11,
        list(n, (i) => [0, ...name(`t${i}`), 3, depth - 1, 0]),
      ),
    ),
  /** Each level instantiates the one inside it `width` times. */
  instanceTree: (depth, width, leaf = componentOf()) =>
    nest(depth, leaf, (inner) => componentOf(section(4, inner), instantiations(5, width))),
  resourceTree: (depth, width) => components.instanceTree(depth, width, componentOf(section(7, [1, 0x3f, i32, 0]))),
  instancesOf: (module, n) => componentOf(section(1, module), instantiations(2, n)),
  modules: (module, n) => componentOf(repeated(n, section(1, module))),
};

export const withData = (length) => moduleOf(section(11, join([1, 1], sized(Buffer.alloc(length)))));
