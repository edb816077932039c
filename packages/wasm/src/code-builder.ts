import { constant, type Instruction, instruction } from './instruction.js';
import { encodeCode } from './instruction-codec.js';
import type { Body, FunctionType, ValueType } from './module.js';
import type { OperatorName } from './operators.js';

/** Writes the body of a function that Ingot makes up. */
export class CodeBuilder {
  readonly type: FunctionType;
  readonly instructions: Instruction[] = [];
  private readonly locals: ValueType[] = [];

  constructor(type: FunctionType) {
    this.type = type;
  }

  emit(op: OperatorName, immediates?: Partial<Instruction>): this {
    return this.append([instruction(op, immediates)]);
  }

  append(code: readonly Instruction[]): this {
    for (const each of code) this.instructions.push(each);
    return this;
  }

  local(type: ValueType): number {
    return this.type.params.length + this.locals.push(type) - 1;
  }

  /** Moves the top of the stack into a new local, and gives its index. */
  keep(type: ValueType): number {
    const local = this.local(type);
    this.set(local);
    return local;
  }

  i32(value: number): this {
    return this.append([constant('i32', value)]);
  }

  get(index: number): this {
    return this.emit('local.get', { index });
  }

  set(index: number): this {
    return this.emit('local.set', { index });
  }

  call(index: number): this {
    return this.emit('call', { index });
  }

  /** Wraps what `inside` writes in a `block`, `loop` or `if`. */
  nest(op: 'block' | 'loop' | 'if', inside: () => void, type?: ValueType): this {
    this.emit(op, { type });
    inside();
    return this.emit('end');
  }

  /** Traps if the top of the stack is not zero. */
  trapIf(): this {
    return this.nest('if', () => this.emit('unreachable'));
  }

  finish(): Body {
    return { locals: this.locals, code: encodeCode([...this.instructions, instruction('end')]) };
  }
}
