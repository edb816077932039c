/** The only use of z3-solver. */
import { internalError } from '@ingot/diagnostics';

export type Answer = 'sat' | 'unsat' | 'unknown';

export interface Solver {
  /** `budget` is a count of Z3's resources, never a time, so the answer does not depend on the machine. */
  check(script: string, budget: number): Answer;
}

/** The parts of Z3's Emscripten module that let a query run on the calling thread. */
interface Emscripten {
  readonly HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(pointer: number): void;
  _Z3_eval_smtlib2_string(context: unknown, script: number): number;
  UTF8ToString(pointer: number): string;
}

let opened: Promise<Solver> | undefined;

export function openSolver(): Promise<Solver> {
  opened ??= startZ3();
  return opened;
}

async function startZ3(): Promise<Solver> {
  const { Z3, em } = await (await import('z3-solver')).init();
  const module: Emscripten = em;

  // A fresh context for each query: what came before it must not change its answer.
  const run = (script: string): string => {
    const text = Buffer.from(`${script}\0`);
    const config = Z3.mk_config();
    const context = Z3.mk_context(config);
    const pointer = module._malloc(text.length);
    try {
      module.HEAPU8.set(text, pointer);
      return module.UTF8ToString(module._Z3_eval_smtlib2_string(context, pointer)).trim();
    } finally {
      module._free(pointer);
      Z3.del_context(context);
      Z3.del_config(config);
    }
  };

  const answers = new Map<string, Answer>();
  return {
    check(script, budget) {
      const budgeted = `(set-option :rlimit ${budget})\n${script}`;
      const reply = answers.get(budgeted) ?? run(budgeted);
      const answer = /resource limit|canceled/.test(reply) ? 'unknown' : reply;
      if (answer !== 'sat' && answer !== 'unsat' && answer !== 'unknown') throw internalError(`Z3 answered: ${reply}`);
      answers.set(budgeted, answer);
      return answer;
    },
  };
}
