import type { Module } from '@ingot/wasm';
import type { Goal, Pass } from './driver.js';
import { branches } from './passes/branches.js';
import { deadCode } from './passes/dead-code.js';
import { foldWith } from './passes/fold.js';
import { generalRules } from './rules/index.js';

export interface PassContext {
  readonly module: Module;
  readonly goal: Goal;
}

export const pipeline: readonly Pass<PassContext>[] = [foldWith(generalRules), branches, deadCode];

export const passNames: readonly string[] = pipeline.map(({ name }) => name);
