// What tests need to write components: types as text, and values as the core values and bytes that a guest would hold.
//
// A scalar is its bits, as a bigint. A string is a string; a list, record or tuple is an array; and a variant is
// `{ tag, payload }`. A string or list may also be `{ bytes, length, skew }`, to say exactly what lies in memory.
import { layoutOf } from '@ingot/component';

const utf16Tag = 2 ** 31;

/** Writes types into a component. Those that must have names are imported or exported, by `expose(name, index)`. */
export class TypeWriter {
  definitions = [];
  #references = new Map();
  #expose;

  constructor(expose) {
    this.#expose = expose;
  }

  function({ params, result }) {
    const written = params.map(({ label, type }) => `(param "${label}" ${this.reference(type)})`);
    return `${written.join(' ')} ${result ? `(result ${this.reference(result)})` : ''}`;
  }

  reference(type) {
    if (Object.keys(type.shape).length === 1) return type.shape.kind;
    if (this.#references.has(type)) return this.#references.get(type);
    const spelt = this.#spell(type.shape);
    const name = `driver-type-${this.definitions.length}`;
    const nominal = ['record', 'variant', 'enum', 'flags'].includes(type.shape.kind);
    this.definitions.push(
      nominal ? `(type $${name}-inner ${spelt}) ${this.#expose(name, `$${name}-inner`)}` : `(type $${name} ${spelt})`,
    );
    this.#references.set(type, `$${name}`);
    return `$${name}`;
  }

  /** A resource is imported under the name that it is exported by. */
  #resource({ name }) {
    const definition = `(import "${name}" (type $resource-${name} (sub resource)))`;
    if (!this.definitions.includes(definition)) this.definitions.push(definition);
    return `$resource-${name}`;
  }

  #spell(shape) {
    const of = (type) => (type ? this.reference(type) : '');
    const members = {
      list: () => [of(shape.element)],
      option: () => [of(shape.element)],
      'fixed-list': () => [of(shape.element), shape.length],
      map: () => [of(shape.key), of(shape.value)],
      tuple: () => shape.elements.map(of),
      record: () => shape.fields.map(({ label, type }) => `(field "${label}" ${of(type)})`),
      variant: () => shape.cases.map(({ label, type }) => `(case "${label}" ${of(type)})`),
      enum: () => shape.labels.map((label) => `"${label}"`),
      flags: () => shape.labels.map((label) => `"${label}"`),
      own: () => [this.#resource(shape.resource)],
      borrow: () => [this.#resource(shape.resource)],
      result: () => [of(shape.ok), shape.error ? `(error ${of(shape.error)})` : ''],
    }[shape.kind]();
    return `(${shape.kind.replace('fixed-', '')} ${members.join(' ')})`;
  }
}

export const importType = (name, index) => `(import "${name}" (type $${name} (eq ${index})))`;
export const exportType = (name, index) => `(export $${name} "${name}" (type ${index}))`;

/** The bytes of a memory from `base` on, filled as `bumpAllocator` would fill it. */
export class Image {
  bytes = [];

  constructor(base, encoding = 'utf8') {
    this.base = base;
    this.encoding = encoding;
  }

  allocate(size, align) {
    const address = Math.ceil((this.base + this.bytes.length) / align) * align;
    while (this.base + this.bytes.length < address + size) this.bytes.push(0);
    return address;
  }

  /** The bits of the core values that carry a function's parameters or result. */
  pass({ type, layout, spilled }, values) {
    if (!spilled) return this.#flatten(type, values);
    const address = this.allocate(layout.size, layout.align);
    this.#store(type, values, address);
    return [BigInt(address)];
  }

  #write(address, size, bits) {
    for (let i = 0; i < size; i++)
      this.bytes[address - this.base + i] = Number((BigInt(bits) >> BigInt(8 * i)) & 0xffn);
  }

  #flatten(type, value) {
    const { structure, flat } = layoutOf(type);
    if (structure.kind === 'string' || structure.kind === 'list') return this.#span(structure, value).map(BigInt);
    if (structure.kind === 'variant') {
      const payload = structure.cases[value.tag] ? this.#flatten(structure.cases[value.tag], value.payload) : [];
      return flat.map((_, i) => [BigInt(value.tag), ...payload][i] ?? 0n);
    }
    if (typeof value === 'bigint') return [BigInt.asUintN(flat[0].endsWith('64') ? 64 : 32, value)];
    return value.flatMap((each, i) => this.#flatten(structure.element ?? structure.fields[i].type, each));
  }

  #store(type, value, address) {
    const { structure, size } = layoutOf(type);
    if (structure.kind === 'string' || structure.kind === 'list') {
      for (const [i, word] of this.#span(structure, value).entries()) this.#write(address + 4 * i, 4, word);
    } else if (structure.kind === 'variant') {
      this.#write(address, structure.tagSize, value.tag);
      const payload = structure.cases[value.tag];
      if (payload) this.#store(payload, value.payload, address + structure.payloadOffset);
    } else if (structure.kind === 'record') {
      for (const [i, field] of structure.fields.entries()) this.#store(field.type, value[i], address + field.offset);
    } else if (structure.kind === 'fixed-list') {
      this.#storeElements(structure.element, value, address);
    } else {
      this.#write(address, size, value);
    }
  }

  #storeElements(element, values, address) {
    for (const [i, each] of values.entries()) this.#store(element, each, address + i * layoutOf(element).size);
  }

  #span({ element }, value) {
    if (Array.isArray(value)) {
      const address = this.allocate(value.length * layoutOf(element).size, layoutOf(element).align);
      this.#storeElements(element, value, address);
      return [address, value.length];
    }
    const { bytes, length, skew = 0 } = typeof value === 'string' ? encodeString(value, this.encoding) : value;
    const address = this.allocate(bytes.length, element ? layoutOf(element).align : this.encoding === 'utf8' ? 1 : 2);
    for (const [i, byte] of bytes.entries()) this.#write(address + i, 1, byte);
    return [address + skew, length];
  }
}

export function encodeString(text, encoding, wide = /[\u0100-\uffff]/.test(text)) {
  const bytes = Buffer.from(text, encoding === 'utf8' ? 'utf8' : encoding === 'utf16' || wide ? 'utf16le' : 'latin1');
  if (encoding === 'utf8') return { bytes, length: bytes.length };
  return { bytes, length: text.length + (encoding !== 'utf16' && wide ? utf16Tag : 0) };
}

export const stringLiteral = (bytes) =>
  `"${[...bytes].map((byte) => `\\${byte.toString(16).padStart(2, '0')}`).join('')}"`;

export function constantOf(type, bits) {
  const integer = `(i${type.slice(1)}.const ${bits})`;
  return type[0] === 'f' ? `(${type}.reinterpret_i${type.slice(1)} ${integer})` : integer;
}

/** An expression of any number type, as the bits of an i64. */
export function bitsOf(type, expression) {
  const integer = type[0] === 'f' ? `(i${type.slice(1)}.reinterpret_${type} ${expression})` : expression;
  return type.endsWith('32') ? `(i64.extend_i32_u ${integer})` : integer;
}

export const signatureOf = ({ params, results }) => `(param ${params.join(' ')}) (result ${results.join(' ')})`;

/**
 * A core module with a memory and a realloc that resizes its last block in place and zeroes what it frees. So the heap
 * depends only on the values that were lowered, and not on the steps by which a string was transcoded.
 */
export const bumpAllocator = (heap, pages = 1) => `
  (core module $allocator
    (memory (export "memory") ${pages})
    (global $top (export "top") (mut i32) (i32.const ${heap}))
    (func (export "realloc") (param $old i32) (param $old-size i32) (param $align i32) (param $size i32) (result i32)
      (if (i32.eqz (local.get $old)) (then
        (local.set $old (i32.and
          (i32.add (global.get $top) (i32.sub (local.get $align) (i32.const 1)))
          (i32.sub (i32.const 0) (local.get $align))))))
      (global.set $top (i32.add (local.get $old) (local.get $size)))
      (if (i32.lt_u (local.get $size) (local.get $old-size)) (then
        (memory.fill (global.get $top) (i32.const 0) (i32.sub (local.get $old-size) (local.get $size)))))
      (local.get $old)))
  (core instance $heap (instantiate $allocator))
  (alias core export $heap "memory" (core memory $memory))
  (alias core export $heap "realloc" (core func $realloc))`;

export const heapImports = '(import "heap" "memory" (memory 1)) (import "heap" "top" (global $top (mut i32)))';
