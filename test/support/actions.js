// Runs many calls in one image: each goes through the platform's ABI, and a trap ends only that call.
import { bitWidth, constant } from '@ingot/wasm';
import { linkObject } from './firmware.js';
import { boot } from './qemu.js';

const native = (type) => (type.endsWith('ref') ? 'i32' : type);

/** Prints a line of results as unsigned bits. */
function writeCall(system, code, { symbol, signature }, args) {
  const [params, results] = [signature.params.map(native), signature.results.map(native)];
  const struct = () => system.pointer(code, 'storage', 'results_8000');
  const printBits = (type) => {
    if (bitWidth(type) === 32) code.emit('i64.extend_i32_u');
    system.print(system.call(code, 'ingot_print_u64', ['i64']), ' ');
  };
  if (results.length > 1) struct();
  code.append(args.map((bits, i) => constant(params[i], bits)));
  if (results.length > 1) {
    system.call(code, symbol, ['i32', ...params]);
    let end = 0;
    for (const type of results) {
      const bytes = bitWidth(type) / 8;
      end = Math.ceil(end / bytes) * bytes + bytes;
      struct()
        .i32(end - bytes)
        .emit('i32.add');
      system.use(code, 'intrinsic', `load${8 * bytes}`, { params: ['i32'], results: [`i${8 * bytes}`] });
      printBits(type);
    }
    return;
  }
  system.call(code, symbol, params, results);
  for (const type of results) {
    if (type[0] === 'f') code.emit(`i${bitWidth(type)}.reinterpret_${type}`);
    printBits(type);
  }
}

/**
 * Calls each `{ name, args }` in turn on one instance, with arguments as bits.
 * Gives `{ values }` or `{ trap }` for each, or `{ crash }` from where the image stopped.
 */
export async function runActions(object, actions, board = 'mps2-an386') {
  const program = (system, main, guest) => {
    const exports = new Map(guest.exports.map((entry) => [entry.name, entry]));
    const message = main.local('i32');
    for (const [i, { name, args }] of actions.entries()) {
      writeCall(system, system.define(`action${i}`), exports.get(name), args);
      system.call(system.pointer(main, 'address', `action${i}`), 'ingot_catch', ['i32'], ['i32']).set(message);
      system.pointer(main.get(message), 'text', '\n').get(message).emit('select');
      system.call(main, 'ingot_print', ['i32']);
    }
    main.i32(0);
  };
  const { stdout, stderr, status } = await boot(linkObject(object, { board, program }).bytes, { machine: board });
  const lines = stdout.split('\n').slice(0, -1);
  return actions.map((_, i) => {
    if (i >= lines.length)
      return { crash: `the image stopped with status ${status}: ${lines.at(-1) ?? ''} ${stderr}`.trim() };
    const [, trap] = /trap: (.*)/.exec(lines[i]) ?? [];
    return trap ? { trap } : { values: lines[i].split(' ').filter(Boolean).map(BigInt) };
  });
}

/** Whether the bits are a NaN, and whether they are the canonical or a quiet one. */
export function classifyNan(type, bits) {
  const quiet = type === 'f32' ? 0x7fc00000n : 0x7ff8n << 48n;
  const magnitude = BigInt.asUintN(bitWidth(type) - 1, bits);
  return {
    isNan: magnitude > (quiet & (quiet - 1n)),
    canonical: magnitude === quiet,
    arithmetic: (bits & quiet) === quiet,
  };
}
