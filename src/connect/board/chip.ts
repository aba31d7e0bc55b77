// An RP2040 from power-on to its next reset.
import { type GPIOPin, GPIOPinState, type RP2040, Simulator } from "rp2040js";
import { BOOT_STAGE_BYTES, bootChecksum } from "../../../firmware-protocol/uf2.ts";
import { PioTiming } from "./pio-timing.ts";

/** As in firmware-protocol/rp2040/port.h. */
export const Pin = {
  auxIn: 2,
  auxOut: 3,
  auxDrive: 4,
  hpd: 5,
  vdd: 6,
  backlight: 7,
  pwm: 8,
  panelHpd: 16,
  listenOnly: 17,
} as const;

const BOOT_STAGE_IN_RAM = 0x2004_1f00;

export interface Alarm {
  /** Replaces any earlier setting. */
  set(atNs: number): void;
  cancel(): void;
}

export class Chip {
  readonly mcu: RP2040;
  private readonly clock: Simulator["clock"];
  private readonly pio: PioTiming;
  private readonly startNs: number;
  private readonly end: Alarm;
  private stopped = false;

  constructor(flash: Buffer, startNs: number) {
    const { rp2040, clock } = new Simulator();
    this.mcu = rp2040;
    this.clock = clock;
    this.startNs = startNs;
    this.pio = new PioTiming(rp2040);
    this.end = this.alarm(() => this.stop());
    // The emulator only logs what would be a fault on silicon.
    const fail = (part: string, message: string): never => {
      throw new Error(`the emulated chip stopped: ${part}: ${message}`);
    };
    rp2040.logger = { debug: () => {}, info: () => {}, warn: fail, error: fail };

    // What the boot ROM does.
    if (flash.readUInt32LE(BOOT_STAGE_BYTES - 4) !== bootChecksum(flash.subarray(0, BOOT_STAGE_BYTES - 4))) {
      fail("boot", "the second stage has a wrong checksum");
    }
    rp2040.flash.set(flash);
    for (let at = 0; at < BOOT_STAGE_BYTES; at += 4) rp2040.writeUint32(BOOT_STAGE_IN_RAM + at, flash.readUInt32LE(at));
    rp2040.core.PC = BOOT_STAGE_IN_RAM;
  }

  get nowNs(): number {
    return this.startNs + this.clock.nanos;
  }

  alarm(ring: () => void): Alarm {
    const alarm = this.clock.createAlarm(ring);
    return { set: (atNs) => alarm.schedule(Math.max(0, atNs - this.nowNs)), cancel: () => alarm.cancel() };
  }

  drive(pin: number, high: boolean): void {
    this.pio.catchUp(this.clock.nanos);
    this.gpio(pin).setInputValue(high);
  }

  /** Calls back on each change of an output. */
  watch(pin: number, changed: (high: boolean, atNs: number) => void): void {
    const gpio = this.gpio(pin);
    const byPio = pin === Pin.auxOut || pin === Pin.auxDrive;
    gpio.addListener((state, before) => {
      const high = state === GPIOPinState.High;
      if (high === (before === GPIOPinState.High)) return;
      changed(high, byPio ? this.startNs + this.pio.instructionNs : this.nowNs);
    });
  }

  /** Runs to that time, or until a callback calls `stop`. Time that the processor sleeps through costs nothing. */
  runUntil(atNs: number): void {
    const { mcu } = this;
    const clock = this.clock;
    const pio = this.pio;
    this.stopped = false;
    this.end.set(atNs);
    while (!this.stopped) {
      if (mcu.core.waiting) clock.tick(Math.max(0, Math.min(clock.nanosToNextAlarm, pio.dueNs - clock.nanos)));
      else clock.tick((mcu.core.executeInstruction() * 1e9) / mcu.clkSys);
      if (pio.dueNs <= clock.nanos) pio.catchUp(clock.nanos);
    }
  }

  stop(): void {
    this.stopped = true;
  }

  private gpio(pin: number): GPIOPin {
    return this.mcu.gpio[pin] as GPIOPin;
  }
}
