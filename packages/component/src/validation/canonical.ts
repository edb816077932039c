/** Validation of canonical definitions. */
import type { FunctionType } from '@ingot/wasm';
import { coreSignature, reallocSignature, requiredOptions, resourceSignatures } from '../abi.js';
import type { CanonicalOptions, Definition } from '../definitions.js';
import { type FuncType, originalOf } from '../types.js';
import { type Context, invalid } from './context.js';
import { expectSignature } from './core.js';
import { countUse } from './value-types.js';

type Canonical = Extract<Definition, { kind: 'lift' | 'lower' | `resource.${string}` }>;

export function defineCanonical(context: Context, definition: Canonical): void {
  const addCore = (type: FunctionType): void => context.add('core function', { kind: 'function', type });
  if (definition.kind === 'lift') {
    const type = context.type('func', definition.type);
    expectSignature(context, definition.func, coreSignature(type, 'lift'), 'lifted function');
    checkOptions(context, definition.options, type, 'lift');
    context.add('func', type);
  } else if (definition.kind === 'lower') {
    const type = context.get('func', definition.func);
    checkOptions(context, definition.options, type, 'lower');
    addCore(coreSignature(type, 'lower'));
  } else {
    const resource = originalOf(context.type('resource', definition.type));
    if (definition.kind !== 'resource.drop' && !context.implemented.has(resource))
      throw invalid(`${definition.kind} needs a resource that this component defines`);
    addCore(resourceSignatures[definition.kind]);
  }
}

function checkOptions(context: Context, options: CanonicalOptions, type: FuncType, direction: 'lift' | 'lower'): void {
  countUse(context, type);
  const { memory, realloc, postReturn } = options;
  const needs = requiredOptions(type, direction);
  if (memory !== undefined) context.get('core memory', memory);
  else if (needs.memory || realloc !== undefined) throw invalid(`this ${direction} needs the option \`memory\``);
  if (realloc !== undefined) expectSignature(context, realloc, reallocSignature, 'realloc');
  else if (needs.realloc) throw invalid(`this ${direction} needs the option \`realloc\``);
  if (postReturn === undefined) return;
  if (direction === 'lower') throw invalid('a lower cannot have the option `post-return`');
  expectSignature(context, postReturn, { params: coreSignature(type, 'lift').results, results: [] }, 'post-return');
}
