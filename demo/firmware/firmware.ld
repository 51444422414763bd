ENTRY(_start)
PHDRS { code PT_LOAD FLAGS(5); data PT_LOAD FLAGS(6); }
SECTIONS {
    . = 0x80000000;
    .text : { *(.text.start) *(.text*) *(.rodata* .srodata*) } :code
    . = ALIGN(4096);
    .data : { *(.data* .sdata*) } :data
    .bss : { *(.bss* .sbss* COMMON) . = ALIGN(16) + 6 * 2048; stack_top = .; } :data
    . = ALIGN(4096);
    work_area = .;
}
