/** The linker script, for GNU ld or lld. It gives the layout that Ingot's own linker does. */

import type { Parts } from '../image.js';
import { imageSection } from '../image-note.js';
import { type Need, type RamLayout, regionAlign } from '../layout.js';

export interface Plan extends Pick<Parts, 'board' | 'regions' | 'stack'> {
  readonly entry: string;
  readonly flashNeeds: readonly Need[];
}

export const variablesEnd = 'ingot_variables_end';

const hex = (value: number): string => `0x${value.toString(16)}`;

/** Every section that the image may occupy memory with. */
export function outputSections({ regions }: Plan): string[] {
  const fixed = ['.text', '.ARM.exidx', '.stack', '.data', '.bss', '.noinit'];
  return [...fixed, ...regions.map(({ description }) => `.${description.symbol}`)];
}

/** The regions come first in the text so that they claim their sections before `.bss` does. */
export function linkerScript(
  { board, regions, entry }: Plan,
  { spans: [stack, variables, ...placed], symbols }: RamLayout,
): string {
  const regionLines = placed.map(
    ({ name, address }, i) => `  .${name} ${hex(address)} (NOLOAD) : { KEEP(*(${regions[i].section.name})) } :NONE`,
  );
  return `ENTRY(${entry})
PHDRS { flash PT_LOAD; data PT_LOAD; }
${[...symbols].map(([name, value]) => `${name} = ${hex(value)};`).join('\n')}
SECTIONS {
  .text ${hex(board.flash.origin)} : {
    KEEP(*(.vectors))
    *(.text .text.* .glue_7 .glue_7t .vfp11_veneer .v4_bx)
    *(.rodata .rodata.* .srodata .srodata.* .ARM.extab .ARM.extab.*)
    . = ALIGN(4);
    ingot_constructors_start = .;
    KEEP(*(.preinit_array))
    KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*)))
    KEEP(*(.init_array))
    ingot_constructors_end = .;
  } :flash
  .ARM.exidx : { __exidx_start = .; *(.ARM.exidx .ARM.exidx.*) __exidx_end = .; } :flash
  ingot_data_image = ALIGN(ADDR(.text) + SIZEOF(.text) + SIZEOF(.ARM.exidx), 4);

  .stack ${hex(stack.address)} (NOLOAD) : { . += ${hex(stack.size)}; } :NONE
${regionLines.join('\n')}
  . = ${hex(variables.address)};
  .data : AT(ingot_data_image) {
    ingot_data_start = .;
    *(.data .data.* .sdata .sdata.* .ramfunc .ramfunc.*)
    . = ALIGN(4);
    ingot_data_end = .;
  } :data
  .bss (NOLOAD) : {
    ingot_bss_start = .;
    *(.bss .bss.* .sbss .sbss.* COMMON)
    . = ALIGN(4);
    ingot_bss_end = .;
  } :NONE
  .noinit (NOLOAD) : { *(.noinit .noinit.*) . = ALIGN(${regionAlign}); ${variablesEnd} = .; } :NONE

  ${imageSection} 0 : { KEEP(*(${imageSection})) }
  /DISCARD/ : { *(.ingot.manifest .fini_array .fini_array.* .eh_frame) }
}
`;
}
