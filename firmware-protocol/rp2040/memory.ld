MEMORY {
    FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 2M
    /* The 8 KiB above this hold the stack. */
    RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 256K
}

ENTRY(reset)
stack_top = 0x20042000;

SECTIONS {
    .boot : { KEEP(*(.boot_stage)) KEEP(*(.reset)) . = ALIGN(256); } > FLASH
    .program : {
        program_start = .;
        KEEP(*(.vectors))
        *(.text*) *(.rodata*) *(.data*)
        . = ALIGN(8);
        program_end = .;
    } > RAM AT > FLASH
    program_in_flash = LOADADDR(.program);
    .bss (NOLOAD) : { *(.bss*) . = ALIGN(4); zeroed_end = .; } > RAM
    /DISCARD/ : { *(.ARM.exidx*) }
}
