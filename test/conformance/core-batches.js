// Sorts a core script's commands into batches, each of which becomes one image.
import { decodeCode, entitiesOf, externKinds } from '@ingot/wasm';

const mostMemory = 6 * 2 ** 20;
const mostModules = 150;

const importedModules = (module) =>
  externKinds.flatMap((kind) => entitiesOf(module, kind).flatMap((entity) => entity.import?.module ?? []));
const grows = ({ functions }) =>
  functions.some(({ body }) => body && decodeCode(body.code).some(({ op }) => op === 'memory.grow'));
const memoryOf = ({ memories }) => memories.reduce((total, { min, pageSize }) => total + min * pageSize, 0);

/**
 * Each step names the `instance` that it makes or uses, and an instance knows the `registry` that it was made under.
 * Instances that import from one another stay together. One that grows a memory gets the board's RAM to itself.
 */
export function batchSteps(steps) {
  const families = new Map();
  for (const { instance } of steps) {
    if (families.has(instance)) continue;
    const related = importedModules(instance.module).flatMap((name) => families.get(instance.registry.get(name)) ?? []);
    const family = [...new Set([...related, instance])];
    for (const member of family) families.set(member, family);
  }

  const batches = [];
  let shared;
  for (const family of new Set(families.values())) {
    const memory = family.reduce((total, { module }) => total + memoryOf(module), 0);
    if (memory > mostMemory || family.some(({ module }) => grows(module))) {
      batches.push({ members: family });
      continue;
    }
    if (!shared || shared.memory + memory > mostMemory || shared.members.length > mostModules) {
      shared = { members: [], memory: 0 };
      batches.push(shared);
    }
    shared.members.push(...family);
    shared.memory += memory;
  }
  return batches.map(({ members }) => ({
    steps: steps.filter(({ instance }) => members.includes(instance)),
    familyOf: (instance) => families.get(instance),
  }));
}
