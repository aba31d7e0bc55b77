// rp2040js runs PIO off a timer, and ignores dividers and delays. This runs it on the chip's clock instead.
// It leans on that package's internals, which is why its version is pinned.
import type { RP2040, StateMachine } from "rp2040js";

interface TimedMachine {
  machine: StateMachine;
  /** When its next instruction runs; infinite while it is off or stalled. */
  dueNs: number;
  lastNs: number;
  checkWait(): void;
}

export class PioTiming {
  /** When `catchUp` next has work. */
  dueNs = Number.POSITIVE_INFINITY;
  /** The time of the instruction that is running, which lies a little behind the processor's. */
  instructionNs = 0;
  private readonly chip: RP2040;
  private readonly enabled: TimedMachine[] = [];
  private running: TimedMachine | undefined;

  constructor(chip: RP2040) {
    this.chip = chip;
    for (const pio of chip.pio) {
      pio.run = () => {
        for (const machine of pio.machines) if (machine.enabled) this.adopt(machine);
      };
    }
  }

  catchUp(nowNs: number): void {
    this.dueNs = Number.POSITIVE_INFINITY;
    for (const timed of this.enabled) {
      this.running = timed;
      while (timed.dueNs <= nowNs) this.step(timed);
      this.dueNs = Math.min(this.dueNs, timed.dueNs);
    }
    this.running = undefined;
  }

  private adopt(machine: StateMachine): void {
    const nowNs = this.chip.clock.nanos;
    const timed = { machine, dueNs: nowNs, lastNs: nowNs, checkWait: machine.checkWait.bind(machine) };
    // A pin or a FIFO ends a stall only on the machine's next cycle, not at once.
    machine.checkWait = () => (this.running === timed ? timed.checkWait() : this.wake(timed));
    this.enabled.push(timed);
    this.dueNs = nowNs;
  }

  private wake(timed: TimedMachine): void {
    if (Number.isFinite(timed.dueNs)) return;
    const cycleNs = this.cycleNs(timed.machine);
    timed.dueNs = timed.lastNs + Math.ceil((this.chip.clock.nanos - timed.lastNs) / cycleNs) * cycleNs;
    this.dueNs = Math.min(this.dueNs, timed.dueNs);
  }

  private step(timed: TimedMachine): void {
    const { machine } = timed;
    const cyclesBefore = machine.cycles;
    this.instructionNs = timed.lastNs = timed.dueNs;
    if (machine.waiting) {
      machine.cycles++;
      timed.checkWait();
    } else {
      machine.step();
    }
    machine.pio.checkChangedPins();
    timed.dueNs += machine.waiting ? Number.POSITIVE_INFINITY : (machine.cycles - cyclesBefore) * this.cycleNs(machine);
  }

  private cycleNs(machine: StateMachine): number {
    return ((machine.clockDivInt + machine.clockDivFrac / 256) * 1e9) / this.chip.clkSys;
  }
}
