/** Showing that the wasm does not trap. For a bounds check that the code leaves out, this is its justification. */
import { trapMessages } from '@ingot/wasm';
import { spanning, unsigned } from '../words/range.js';
import type { Sparse } from '../words/sparse.js';
import type { Word } from '../words/word.js';
import { Doubt } from './doubt.js';
import { cellOr } from './meaning/effects.js';
import { names } from './names.js';
import type { Path } from './path.js';
import type { Scene } from './scene.js';
import { type BoundsCheck, type Guard, trapOf } from './steps.js';

function exceeds(scene: Scene, { memory, pointer, extent }: BoundsCheck, size: Word): Word {
  const w = scene.words;
  if (extent > scene.region(memory).most) return w.one;
  return w.either(w.below(size, w.constant(extent)), w.below(w.moved(size, -extent), pointer));
}

function exceedsWith(scene: Scene, check: BoundsCheck, cells: Sparse<Word>): Word {
  return exceeds(scene, check, cellOr(scene, cells, names.size(check.memory), scene.region(check.memory).least));
}

/**
 * A memory never shrinks, so what was once inside it still is. To keep that across calls, it is recorded against one
 * variable that always stands for the present size, and of which nothing else is ever assumed.
 */
function presentSize(scene: Scene, memory: string): Word {
  const { least, most } = scene.region(memory);
  return scene.words.variable(`size of ${memory}`, spanning(least, most));
}

const exceedsPresentSize = (scene: Scene, check: BoundsCheck): Word =>
  exceeds(scene, check, presentSize(scene, check.memory));

/** If what the machine has just found is a bounds check that passed, that stays true. */
export function rememberCheck(path: Path, condition: Word): void {
  const { scene } = path;
  const [test] = condition.atoms;
  const limit = test?.args[0];
  const memory = limit?.atoms.length === 1 && limit.factors[0] === 1 ? sizedMemory(path, limit.atoms[0]) : undefined;
  if (!memory) return;
  const [least] = unsigned(path.facts.range(limit.atoms[0]));
  path.learn(presentSize(scene, memory), spanning(least, scene.region(memory).most));
  const extent = -limit.offset;
  const hasPassed = test.kind === 'below' && condition === scene.words.not(test);
  if (hasPassed && extent >= 0 && extent <= least)
    path.assume(scene.words.not(exceedsPresentSize(scene, { kind: 'bounds', memory, pointer: test.args[1], extent })));
}

function sizedMemory({ scene, cells }: Path, size: Word): string | undefined {
  if (size.kind !== 'variable') return undefined;
  const memories = scene.setting.module.memories.map((_, index) => names.memory(index));
  return memories.find((memory) => scene.cells(names.size(memory)).some(({ at }) => cells.get(at) === size));
}

export function trapCondition({ scene, cells }: Path, guard: Guard): Word {
  return guard.kind === 'trap' ? guard.condition : exceedsWith(scene, guard, cells);
}

function cannotTrap(path: Path, guard: Guard): boolean {
  const { scene } = path;
  const now = trapCondition(path, guard);
  if (guard.kind === 'trap') return path.holds(scene.words.not(now));
  if (!scene.setting.checksBounds || path.facts.decide(now) === false) return true;
  const sizesSeen = [...new Set([...path.loops.map(({ cells }) => exceedsWith(scene, guard, cells)).reverse(), now])];
  const all = [exceedsPresentSize(scene, guard), ...sizesSeen];
  return (
    all.some((condition) => path.facts.decide(condition) === false) ||
    all.some((condition) => path.decide(condition) === false) ||
    sizesSeen.some((condition) => path.holds(scene.words.not(condition)))
  );
}

/** Goes on from the next step, a guard that does not trap. */
export function passGuard(path: Path, guard: Guard): void {
  const { scene } = path;
  if (guard.kind === 'trap' || scene.setting.checksBounds)
    path.assume(scene.words.not(guard.kind === 'trap' ? guard.condition : exceedsPresentSize(scene, guard)));
  path.pass();
}

export function discharge(path: Path, guard: Guard): void {
  if (!cannotTrap(path, guard))
    throw new Doubt(
      `the wasm may trap (${trapMessages[trapOf(guard)]}) where the code goes on`,
      trapCondition(path, guard).isConstant,
    );
  passGuard(path, guard);
}
