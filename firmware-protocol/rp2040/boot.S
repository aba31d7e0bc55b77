/* From the boot ROM to C. The whole program is copied to RAM, so that no reply waits for the flash. */
    .syntax unified
    .thumb

    .equ XIP_SSI, 0x18000000
    .equ CTRLR0, 0x00
    .equ CTRLR1, 0x04
    .equ SSIENR, 0x08
    .equ BAUDR, 0x14
    .equ SPI_CTRLR0, 0xf4
    .equ FRAMES_OF_32_BITS, 31 << 16
    .equ EEPROM_READ_MODE, 3 << 8
    .equ READ_COMMAND, 0x03 << 24
    .equ COMMAND_OF_8_BITS, 2 << 8
    .equ ADDRESS_OF_24_BITS, 6 << 2

/* The second stage. The ROM runs a copy of it from the top of RAM, so it may not depend on its own address.
 * It maps the flash with the plain read command, which every flash chip has. */
    .section .boot_stage, "ax"
    ldr r0, =XIP_SSI
    movs r1, #0
    str r1, [r0, #SSIENR]
    str r1, [r0, #CTRLR1]
    movs r1, #4
    str r1, [r0, #BAUDR]
    ldr r1, =FRAMES_OF_32_BITS | EEPROM_READ_MODE
    str r1, [r0, #CTRLR0]
    ldr r1, =READ_COMMAND | COMMAND_OF_8_BITS | ADDRESS_OF_24_BITS
    movs r2, #SPI_CTRLR0
    str r1, [r0, r2]
    movs r1, #1
    str r1, [r0, #SSIENR]
    ldr r0, =reset
    bx r0
    .ltorg
    /* The build puts the checksum in the last word. */
    .org 256

    .section .reset, "ax"
    .global reset
    .thumb_func
reset:
    ldr r0, =stack_top
    mov sp, r0
    ldr r0, =program_in_flash
    ldr r1, =program_start
    ldr r2, =program_end
1:  ldmia r0!, {r3}
    stmia r1!, {r3}
    cmp r1, r2
    blo 1b
    ldr r2, =zeroed_end
    movs r3, #0
2:  stmia r1!, {r3}
    cmp r1, r2
    blo 2b
    ldr r0, =main
    bx r0
    .ltorg
