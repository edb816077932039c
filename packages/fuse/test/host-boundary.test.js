import { hostInterfaceOf } from '@ingot/component';
import { decodeModule } from '@ingot/wasm';
import { describe, expect, test } from 'vitest';
import { bumpAllocator } from '../../../test/conformance/component-abi.js';
import { invoke } from '../../../test/support/firmware.js';
import { fuseText, liftWords, loadInNode } from './support.js';

const streams = `
  (import "wasi:io/error@0.2.0" (instance $errors (export "error" (type (sub resource)))))
  (alias export $errors "error" (type $error))
  (import "wasi:io/streams@0.2.0" (instance $streams
    (export "output-stream" (type $stream (sub resource)))
    (export "error" (type $named-error (eq $error)))
    (type $failure (variant (case "last-operation-failed" (own $named-error)) (case "closed")))
    (export "stream-error" (type $named-failure (eq $failure)))
    (export "[method]output-stream.blocking-write-and-flush"
      (func (param "self" (borrow $stream)) (param "contents" (list u8)) (result (result (error $named-failure)))))))
  (alias export $streams "output-stream" (type $stream))
  (import "wasi:cli/stdout@0.2.0" (instance $stdout
    (export "output-stream" (type $named (eq $stream))) (export "get-stdout" (func (result (own $named))))))
  ${bumpAllocator(1024)}
  (core func $open (canon lower (func $stdout "get-stdout")))
  (core func $write (canon lower (func $streams "[method]output-stream.blocking-write-and-flush") (memory $memory)))
  (core func $drop (canon resource.drop $stream))
  (core instance $wasi (export "open" (func $open)) (export "write" (func $write)) (export "drop" (func $drop)))`;

const coreStreams = (text) => `
  (import "wasi" "open" (func $open (result i32))) (import "wasi" "drop" (func $drop (param i32)))
  (import "wasi" "write" (func $write (param i32 i32 i32 i32))) (import "heap" "memory" (memory 1))
  (data (i32.const 16) "${text}")
  (func $say (param i32) (call $write (local.get 0) (i32.const 16) (i32.const ${text.length}) (i32.const 0)))`;
const given = '(with "wasi" (instance $wasi)) (with "heap" (instance $heap))';

const library = `(component ${streams}
  (core module $m ${coreStreams('library;')}
    (func (export "borrow") (param i32) (call $say (local.get 0)) (call $drop (local.get 0)))
    (func (export "guess") (param i32) (call $say (local.get 0))))
  (core instance $core (instantiate $m ${given}))
  (func (export "borrow") (param "to" (borrow $stream)) (canon lift (core func $core "borrow")))
  ${liftWords('guess/1/void')})`;

const application = `(component ${streams}
  (import "borrow" (func $borrow (param "to" (borrow $stream)))) (import "guess" (func $guess (param "p0" s32)))
  (core func $borrow (canon lower (func $borrow))) (core func $guess (canon lower (func $guess)))
  (core module $m (import "" "borrow" (func $borrow (param i32))) (import "" "guess" (func $guess (param i32)))
    ${coreStreams('application;')}
    (func (export "run") (param $guessed i32) (result i32) (local $stream i32)
      (call $say (local.tee $stream (call $open)))
      (call $borrow (local.get $stream))
      (if (local.get $guessed) (then (call $guess (local.get $guessed))))
      (call $say (local.get $stream))
      (call $drop (local.get $stream))
      (i32.const 0)))
  (core instance $core (instantiate $m ${given} (with "" (instance (export "borrow" (func $borrow)) (export "guess" (func $guess))))))
  ${liftWords('run/1')})`;

describe('a host resource that two components use', () => {
  test.each(['multi', 'single'])('can be lent on the device, but not guessed (--memory %s)', async (memory) => {
    const { bytes } = await fuseText([library, application], { memory, bytePages: true, hostBuffer: 64 });
    expect(await invoke(bytes, 'run(0)')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^application;library;application;\n?0\n$/),
    });
    expect(await invoke(bytes, 'run(1)')).toMatchObject({
      status: 134,
      stdout: expect.stringMatching(/^application;library;\ntrap/),
    });
  });

  test("reaches the host as the host's own handle, and is dropped once", async () => {
    const events = [];
    const exports = await loadInNode([library, application], {
      'wasi:cli/stdout@0.2.0': { 'get-stdout': () => 77 },
      'wasi:io/streams@0.2.0': {
        '[resource-drop]output-stream': (handle) => events.push(`drop ${handle}`),
        '[method]output-stream.blocking-write-and-flush': (handle, address, length, result) => {
          events.push(`${handle} ${Buffer.from(exports.memory.buffer, address, length)}`);
          new Uint8Array(exports.memory.buffer)[result] = 0;
        },
      },
    });
    exports.run(0);
    expect(events).toEqual(['77 application;', '77 library;', '77 application;', 'drop 77']);
    expect(() => exports.run(77)).toThrow(WebAssembly.RuntimeError);
    expect(events.slice(4)).toEqual(['77 application;', '77 library;']);
  });
});

test('a host resource that one component uses needs no table, and no second memory', async () => {
  const { bytes, report } = await fuseText(library);
  expect(report.memories).toBe(1);
  expect(WebAssembly.validate(bytes)).toBe(true);
});

/** Passes its argument to the host, and the host's answer back. `peek` passes any span of its memory. */
const forwarder = (name, encoding) => `(component
  (import "shout" (func $shout (param "s" string) (result string)))
  ${bumpAllocator(1024)}
  (core func $shout (canon lower (func $shout) (memory $memory) (realloc $realloc) string-encoding=${encoding}))
  (core module $m (import "" "shout" (func $shout (param i32 i32 i32)))
    (func (export "${name}-peek") (param i32 i32) (result i32) (call $shout (local.get 0) (local.get 1) (i32.const 8)) (i32.const 8)))
  (core instance $core (instantiate $m (with "" (instance (export "shout" (func $shout))))))
  (func (export "${name}") (param "s" string) (result string)
    (canon lift (core func $core "${name}-peek") (memory $memory) (realloc $realloc) string-encoding=${encoding}))
  ${liftWords(`${name}-peek/2`)})`;
const forwarders = [forwarder('a', 'utf8'), forwarder('b', 'utf16')];

test('with memories apart, each import and export records its own memory, realloc and encoding', async () => {
  const { imports } = hostInterfaceOf(decodeModule((await fuseText(forwarders)).bytes));
  expect(imports).toMatchObject([
    { name: 'shout', function: 'shout', memory: 'memory', realloc: 'cabi_realloc', encoding: 'utf8' },
    { name: 'shout$2', function: 'shout', memory: 'memory$2', realloc: 'cabi_realloc$2', encoding: 'utf16' },
  ]);
});

describe('with one memory for several components', () => {
  async function load(options) {
    const view = () => Buffer.from(exports.memory.buffer);
    const read = (address, length) => view().toString('utf8', address, address + length);
    const write = (text) => {
      const address = exports.cabi_realloc(0, 0, 1, Buffer.byteLength(text));
      return [address, view().write(text, address)];
    };
    const shout = (address, length, result) => {
      for (const [i, word] of write(read(address, length).toUpperCase()).entries())
        view().writeUInt32LE(word, result + 4 * i);
    };
    const exports = await loadInNode(forwarders, { $root: { shout } }, options);
    const call = (name, text) => {
      const result = exports[name](...write(text));
      return read(view().readUInt32LE(result), view().readUInt32LE(result + 4));
    };
    return { exports, call };
  }

  test('the host deals in UTF-8 through one import and a buffer that is used again', async () => {
    const { call } = await load({ hostBuffer: 64 });
    for (let i = 0; i < 20; i++) expect([call('a', 'grün'), call('b', 'é😀')]).toEqual(['GRÜN', 'É😀']);
    expect(() => call('a', 'x'.repeat(40))).toThrow(WebAssembly.RuntimeError);
  });

  test("a guest cannot have the host read another's region", async () => {
    const { exports } = await load();
    expect(exports['a-peek'](65535, 1)).toBe(8);
    expect(() => exports['a-peek'](65536, 1)).toThrow(WebAssembly.RuntimeError);
  });
});

describe('a component that calls the host', () => {
  const text = `(component
    (import "ping" (func $ping)) (core func $ping (canon lower (func $ping)))
    (core module $m (import "" "ping" (func $ping)) (memory (export "memory") 1) (table funcref (elem $ping))
      (func (export "realloc") (param i32 i32 i32 i32) (result i32) (if (local.get 3) (then (call_indirect (i32.const 0)))) (i32.const 8))
      (func (export "take") (param i32 i32))
      (func (export "run") (call $ping)))
    (core instance $core (instantiate $m (with "" (instance (export "ping" (func $ping))))))
    (func (export "take") (param "s" string)
      (canon lift (core func $core "take") (memory (core memory $core "memory")) (realloc (core func $core "realloc"))))
    (func (export "run") (canon lift (core func $core "run")))
    (func (export "tidy") (canon lift (core func $core "run") (post-return (core func $core "run")))))`;

  test('cannot be entered again by it', async () => {
    let again = false;
    const exports = await loadInNode(text, { $root: { ping: () => again && exports.take(0, 0) } });
    exports.run();
    again = true;
    expect(exports.run).toThrow(WebAssembly.RuntimeError);
  });

  test.each([
    ['realloc', (exports) => exports.cabi_realloc(0, 0, 1, 1)],
    ['post-return', (exports) => exports.cabi_post_tidy()],
  ])('cannot do so from %s', async (_, leave) => {
    let pings = 0;
    const exports = await loadInNode(text, { $root: { ping: () => pings++ } });
    exports.cabi_realloc(0, 0, 1, 0);
    exports.tidy();
    expect(() => leave(exports)).toThrow(WebAssembly.RuntimeError);
    expect(pings).toBe(1);
  });
});
