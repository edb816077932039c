/* An MPS2 board runs from RAM, so the data needs no copying. */
SECTIONS {
  .text 0 : { KEEP(*(.vectors)) *(.text .text.*) *(.rodata .rodata.*) }
  .data 0x20000000 : { *(.data .data.*) }
  .bss : { __bss_start__ = .; *(.bss .bss.* COMMON) . = ALIGN(8); __bss_end__ = .; }
  end = .;
  __end__ = .;
  stack_top = 0x20400000;
}
