import { inRegister, type Place, placeKey, type RegisterFile, type Transfer } from './code.js';

/** Two slots for when no register is free: one to break a cycle, one to park a borrowed register. */
export type EmergencySlot = (which: 0 | 1) => Place;

/** Orders moves that are meant to happen at once. A move to its own source marks a register as not to be touched. */
export function sequenceMoves(moves: readonly Transfer[], file: RegisterFile, emergency: EmergencySlot): Transfer[] {
  let pending = moves.filter(({ from, to }) => placeKey(from) !== placeKey(to));
  // Nearly always there is nothing to order.
  if (pending.length === 0 || (pending.length === 1 && pending[0].to.kind === 'register')) return pending;
  const result: Transfer[] = [];
  const settled = new Set(moves.filter((move) => !pending.includes(move)).map(({ to }) => placeKey(to)));
  const isRead = (key: number): boolean => pending.some(({ from }) => placeKey(from) === key);
  const freeRegister = (): number | undefined =>
    file.forTemporaries.find((register) => !settled.has(register) && !isRead(register));

  const perform = ({ from, to }: Transfer): void => {
    if (from.kind === 'register' || to.kind === 'register') {
      result.push({ from, to });
      return;
    }
    const free = freeRegister();
    const through = inRegister(free ?? file.forTemporaries[0]);
    if (free === undefined) result.push({ from: through, to: emergency(1) });
    result.push({ from, to: through }, { from: through, to });
    if (free === undefined) result.push({ from: emergency(1), to: through });
  };
  // Stores go first and loads last, which leaves the most registers free in between.
  const urgency = ({ from, to }: Transfer): number => (to.kind === 'slot' ? 0 : 2) + (from.kind === 'register' ? 0 : 1);
  pending.sort((a, b) => urgency(a) - urgency(b));

  while (pending.length > 0) {
    const ready = pending.find(({ to }) => !isRead(placeKey(to)));
    if (ready) {
      perform(ready);
      pending = pending.filter((move) => move !== ready);
      settled.add(placeKey(ready.to));
      continue;
    }
    const blocked = pending[0].to;
    const free = freeRegister();
    const parked = free === undefined ? emergency(0) : inRegister(free);
    perform({ from: blocked, to: parked });
    pending = pending.map((move) => (placeKey(move.from) === placeKey(blocked) ? { from: parked, to: move.to } : move));
  }
  return result;
}
