import { IngotError, unsupported } from '@ingot/diagnostics';
import { type CatchClause, type Instruction, instruction } from './instruction.js';
import { bitWidth, type ConstantExpression, type ValueType } from './module.js';
import type { Operator } from './operator.js';
import { type OperatorName, operators } from './operators.js';
import { Reader } from './reader.js';
import { readReferenceType, readValueType, valueTypeCodes } from './type-codec.js';
import { Writer } from './writer.js';

const namesByCode = new Map(Object.entries(operators).map(([name, { code }]) => [code, name as OperatorName]));
const typedReferenceOpcodes = [0x14, 0x15, 0xd3, 0xd4, 0xd5, 0xd6];
const emptyBlock = 0x40;
const explicitMemory = 0x40;

function readOpcode(reader: Reader): OperatorName {
  const first = reader.byte();
  const code = first === 0xfc || first === 0xfd ? (first << 16) | Math.min(reader.u32(), 0xffff) : first;
  const name = namesByCode.get(code);
  if (name) return name;
  if (first === 0xfb || typedReferenceOpcodes.includes(first)) throw unsupported('GC (an instruction on references)');
  if (first === 0xfe) throw unsupported('an atomic instruction (threads)');
  throw reader.malformed(`unknown opcode 0x${code.toString(16)}`);
}

function readBlockType(reader: Reader): ValueType | number | undefined {
  if (reader.peek() === emptyBlock) return void reader.byte();
  if (reader.peek() > emptyBlock && reader.peek() < 0x80) return readValueType(reader);
  const index = reader.signed(33);
  if (index < 0n) throw reader.malformed('malformed block type');
  return Number(index);
}

function readCatch(reader: Reader): CatchClause {
  const kind = reader.choice([0, 1, 2, 3], 'catch clause');
  return { tag: kind < 2 ? reader.u32() : undefined, withReference: kind % 2 === 1, label: reader.u32() };
}

function readImmediates(reader: Reader, { immediate, spaces, results }: Operator): Partial<Instruction> {
  switch (immediate) {
    case 'none':
      return { index: spaces.length > 0 ? reader.u32() : 0, index2: spaces.length > 1 ? reader.u32() : 0 };
    case 'block':
      return { type: readBlockType(reader) };
    case 'catches':
      return { type: readBlockType(reader), catches: reader.vector(() => readCatch(reader)) };
    case 'labels':
      return { labels: [...reader.vector(() => reader.u32()), reader.u32()] };
    case 'memory':
    case 'memory-lane': {
      const flags = reader.u32();
      if (flags >= 2 * explicitMemory) throw reader.malformed('malformed memory access flags');
      const index = flags & explicitMemory ? reader.u32() : 0;
      const offset = reader.u32();
      return {
        align: flags % explicitMemory,
        index,
        offset,
        bits: immediate === 'memory' ? 0n : BigInt(reader.byte()),
      };
    }
    case 'lane':
      return { bits: BigInt(reader.byte()) };
    case 'constant': {
      const type = results?.[0] ?? 'v128';
      const width = bitWidth(type);
      return { bits: type[0] === 'i' ? BigInt.asUintN(width, reader.signed(width)) : reader.littleEndian(width / 8) };
    }
    case 'types': {
      const types = reader.vector(() => readValueType(reader));
      if (types.length !== 1) throw new IngotError('invalid-module', `select has ${types.length} result types`);
      return { type: types[0] };
    }
    case 'heap-type':
      return { type: readReferenceType(reader) };
  }
}

export function readInstruction(reader: Reader): Instruction {
  const op = readOpcode(reader);
  return instruction(op, readImmediates(reader, operators[op]));
}

export function readConstantExpression(reader: Reader): ConstantExpression {
  const expression: Instruction[] = [];
  for (let next = readInstruction(reader); next.op !== 'end'; next = readInstruction(reader)) expression.push(next);
  return expression;
}

/** A body's instructions, with its closing `end`. */
export function decodeCode(code: Uint8Array): Instruction[] {
  const reader = new Reader(code);
  const instructions: Instruction[] = [];
  while (!reader.atEnd) instructions.push(readInstruction(reader));
  return instructions;
}

function writeType(writer: Writer, type: Instruction['type']): void {
  if (typeof type === 'number') writer.signed(BigInt(type));
  else writer.byte(type === undefined ? emptyBlock : valueTypeCodes[type]);
}

function writeCatch(writer: Writer, { tag, withReference, label }: CatchClause): void {
  writer.byte((tag === undefined ? 2 : 0) + Number(withReference));
  if (tag !== undefined) writer.u32(tag);
  writer.u32(label);
}

export function writeInstruction(writer: Writer, given: Instruction): void {
  const { code, immediate, spaces, results } = operators[given.op];
  if (code > 0xff) writer.byte(code >> 16).u32(code & 0xffff);
  else writer.byte(code);
  switch (immediate) {
    case 'none':
      if (spaces.length > 0) writer.u32(given.index);
      if (spaces.length > 1) writer.u32(given.index2);
      break;
    case 'block':
    case 'heap-type':
      writeType(writer, given.type);
      break;
    case 'types':
      writeType(writer.u32(1), given.type);
      break;
    case 'catches':
      writeType(writer, given.type);
      writer.vector(given.catches, (clause) => writeCatch(writer, clause));
      break;
    case 'labels':
      writer.u32(given.labels.length - 1);
      for (const label of given.labels) writer.u32(label);
      break;
    case 'memory':
    case 'memory-lane':
      if (given.index === 0) writer.u32(given.align);
      else writer.u32(given.align | explicitMemory).u32(given.index);
      writer.u32(given.offset);
      if (immediate === 'memory-lane') writer.byte(Number(given.bits));
      break;
    case 'lane':
      writer.byte(Number(given.bits));
      break;
    case 'constant': {
      const type = results?.[0] ?? 'v128';
      if (type[0] === 'i') writer.signed(BigInt.asIntN(bitWidth(type), given.bits));
      else writer.littleEndian(given.bits, bitWidth(type) / 8);
    }
  }
}

export function encodeCode(instructions: Iterable<Instruction>): Uint8Array {
  const writer = new Writer();
  for (const each of instructions) writeInstruction(writer, each);
  return writer.finish();
}
