import type { ExternType } from '@ingot/component';
import { quoted, unsupported } from '@ingot/diagnostics';
import { type Instance, type Item, Scope } from './scope.js';

/** wit-component's core module name for what a world imports directly. */
export const rootModule = '$root';

/** Stands in for an import that the host supplies, going by its declared type. */
export function hostItem(scope: Scope, { sort, index }: ExternType, name: string, module = rootModule): Item {
  if (index === undefined) return { sort: 'type', value: { kind: 'resource', origin: 'host', module, name } };
  switch (sort) {
    case 'type':
      return { sort, value: scope.get('type', index) };
    case 'func':
      return { sort, value: { origin: 'host', type: scope.typeOfKind('func', index), name: { module, name } } };
    case 'instance':
      return { sort, value: hostInstance(scope, index, module === rootModule ? name : `${module}#${name}`) };
    default:
      throw unsupported(
        `importing the ${sort} ${quoted(name)} from the host`,
        'the device has no loader: instantiate it in a component',
      );
  }
}

function hostInstance(scope: Scope, typeIndex: number, module: string): Instance {
  const type = scope.typeOfKind('instance', typeIndex);
  const inner = new Scope(type.scope);
  const exports = new Map<string, Item>();
  for (const declaration of type.declarations) {
    if (declaration.kind === 'export-declaration' || declaration.kind === 'import') {
      const item = hostItem(inner, declaration.type, declaration.name, module);
      inner.add(item.sort, item.value);
      exports.set(declaration.name, item);
    } else {
      inner.define(declaration);
    }
  }
  return exports;
}
