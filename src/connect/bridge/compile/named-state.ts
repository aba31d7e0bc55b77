// A scenario's named state as the board holds it: one word, with a byte for each name.
import type { Scenario } from "../../../../emulator/scenario/schema.ts";
import { LIMITS } from "../../../../firmware-protocol/program.ts";
import { checkRoom } from "./limits.ts";

export class NamedState {
  private readonly names: string[];

  constructor({ state, faults = [] }: Partial<Scenario> = {}) {
    const uses = [state, ...faults.flatMap((fault) => [fault.when?.state, fault.do.set])];
    this.names = [...new Set(uses.flatMap((values) => Object.keys(values ?? {})))];
    checkRoom("names of state", this.names.length, LIMITS.stateNames);
  }

  get isUsed(): boolean {
    return this.names.length > 0;
  }

  pack(values: Iterable<readonly [name: string, value: number]>): { value: number; mask: number } {
    const word = { value: 0, mask: 0 };
    for (const [name, value] of values) {
      const place = 256 ** this.names.indexOf(name);
      word.value += value * place;
      word.mask += 0xff * place;
    }
    return word;
  }
}
