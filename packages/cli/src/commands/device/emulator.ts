/**
 * QEMU as a child process. To learn where a guest trapped, and that an image without semihosting has halted, it is asked
 * to log the registers on entry to a few addresses. That costs the image nothing, and needs no debugger.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { IngotError } from '@ingot/diagnostics';
import type { Console, Landmarks } from '@ingot/link';

export interface Emulation {
  readonly image: string;
  readonly machine: string;
  readonly console: Console;
  readonly landmarks: Landmarks;
  readonly gdbPort?: number;
  readonly timeoutSeconds?: number;
}

export interface Ending {
  /** Absent if time ran out. */
  readonly status?: number;
  /** The return address of the call to a trap. */
  readonly trappedAt?: number;
}

interface Visit {
  readonly r0: number;
  readonly lr: number;
  readonly pc: number;
}

const qemu = 'qemu-system-arm';
const pollMilliseconds = 25;
const longestTimer = 2 ** 31 - 1;
const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function argumentsFor({ image, machine, console, landmarks, gdbPort }: Emulation, log: string): string[] {
  const watched = [...landmarks.traps, ...(landmarks.halt === undefined ? [] : [landmarks.halt])];
  return [
    ...['-M', machine, '-display', 'none', '-monitor', 'none', '-no-reboot'],
    ...['-serial', console === 'semihosting' ? 'null' : 'stdio'],
    ...(console === 'semihosting' ? ['-semihosting-config', 'enable=on,target=native'] : []),
    ...(watched.length > 0
      ? ['-d', 'cpu', '-D', log, '-dfilter', watched.map((address) => `${address}+2`).join()]
      : []),
    ...(gdbPort === undefined ? [] : ['-S', '-gdb', `tcp:127.0.0.1:${gdbPort}`]),
    ...['-kernel', resolve(image)],
  ];
}

function readVisits(log: string): Visit[] {
  const dumps = (existsSync(log) ? readFileSync(log, 'latin1') : '').matchAll(
    /R00=(\w{8}).*?R14=(\w{8}) R15=(\w{8})/gs,
  );
  return [...dumps].map((dump) => {
    const [r0, lr, pc] = dump.slice(1).map((digits) => Number.parseInt(digits, 16));
    return { r0, lr, pc };
  });
}

export async function emulate(emulation: Emulation): Promise<Ending> {
  const { landmarks, timeoutSeconds, gdbPort } = emulation;
  const folder = mkdtempSync(join(tmpdir(), 'ingot-run-'));
  const log = join(folder, 'registers.log');
  const child = spawn(qemu, argumentsFor(emulation, log), { stdio: ['inherit', 'inherit', 'pipe'] });
  let imposed: Ending | undefined;
  const end = (status?: number): void => {
    imposed ??= { status };
    child.kill();
  };
  child.stderr.on('data', (chunk: Buffer) => {
    // QEMU announces the signal that ends it, and remarks on a timer of the Stellaris boards.
    const noise = /^(qemu-system-arm: terminating on signal|Timer with period zero).*\n/gm;
    process.stderr.write(chunk.toString('latin1').replace(noise, ''), 'latin1');
  });

  const endIfHalted = (): void => {
    const halt = readVisits(log).find(({ pc }) => pc === landmarks.halt);
    if (halt) end(halt.r0 & 0xff);
  };
  const onSignal = (signal: NodeJS.Signals): void => end(128 + constants.signals[signal]);
  const poll =
    landmarks.halt !== undefined && gdbPort === undefined ? setInterval(endIfHalted, pollMilliseconds) : undefined;
  const timer =
    timeoutSeconds === undefined ? undefined : setTimeout(end, Math.min(1000 * timeoutSeconds, longestTimer));
  for (const signal of signals) process.on(signal, onSignal);
  try {
    const [code, signal] = await once(child, 'close');
    const trap = readVisits(log).find(({ pc }) => landmarks.traps.includes(pc));
    // A reset ends QEMU with no status of its own.
    const status = code === 0 && trap ? 134 : (code ?? 128 + constants.signals[signal as NodeJS.Signals]);
    return { ...(imposed ?? { status }), trappedAt: trap?.lr };
  } catch (cause) {
    throw new IngotError('missing-tool', `${qemu} could not be started`, {
      cause,
      help: 'install QEMU: `apt install qemu-system-arm`, or `brew install qemu`',
    });
  } finally {
    clearInterval(poll);
    clearTimeout(timer);
    for (const signal of signals) process.off(signal, onSignal);
    rmSync(folder, { recursive: true, force: true });
  }
}
