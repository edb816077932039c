/** The terminal's last line, which two threads share: one draws it, and the other closes it before printing. */
import { writeSync } from 'node:fs';

const State = { blank: 0, busy: 1, drawn: 2, closed: 3 } as const;
const erase = '\r\x1b[K';

function write(text: string): void {
  try {
    writeSync(2, text);
  } catch {
    // A terminal that is paused or gone must not fail a build.
  }
}

export class StatusLine {
  readonly cell: Int32Array;

  constructor(cell: Int32Array = new Int32Array(new SharedArrayBuffer(4))) {
    this.cell = cell;
  }

  draw(text: string): void {
    if (this.moveTo(State.busy) === State.closed) return;
    write(erase + text);
    Atomics.store(this.cell, 0, State.drawn);
    Atomics.notify(this.cell, 0);
  }

  close(): void {
    if (this.moveTo(State.closed) === State.drawn) write(erase);
  }

  /** Waits for a write to end, and gives the state before the move. A closed line stays closed. */
  private moveTo(next: number): number {
    for (;;) {
      const state = Atomics.load(this.cell, 0);
      if (state === State.busy) Atomics.wait(this.cell, 0, State.busy);
      else if (state === State.closed || Atomics.compareExchange(this.cell, 0, state, next) === state) return state;
    }
  }
}
