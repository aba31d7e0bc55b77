// The lawful stretches of an example, which it names in one line so that the mistake stands out.
import { patternByte, RATE_CODE_MBPS } from "../../../emulator/dpcd/link-fields.ts";
import { DPCD } from "../../../emulator/dpcd/registers.ts";
import { AuxLink } from "../../../emulator/sink/aux-link.ts";
import type { SourcePort } from "../../../emulator/sink/port.ts";
import { chooseOutputs, type Output } from "../source/link-choice.ts";
import { type PanelInfo, probe } from "../source/probe.ts";
import { readStatus, train } from "../source/training.ts";

const HPD_TIMEOUT_US = 1_000_000;
const PICTURE_WAIT_US = 250_000;

export class Routines {
  private readonly aux: AuxLink;
  private panel: PanelInfo | undefined;

  constructor(private readonly port: SourcePort) {
    this.aux = new AuxLink(port, () => {});
  }

  power(): void {
    this.port.vdd(true);
    this.port.waitForHpd(HPD_TIMEOUT_US);
    this.panel = probe(this.port, this.aux);
  }

  configure(): void {
    const { rateMbps, lanes } = this.output();
    this.aux.write(DPCD.LINK_BW_SET, [rateMbps / RATE_CODE_MBPS, lanes]);
  }

  sendPattern(pattern: 1 | 2): void {
    const { clockRecoveryWaitUs, equalizationWaitUs } = this.probed().capabilities;
    this.aux.write(DPCD.TRAINING_PATTERN_SET, [patternByte(pattern), ...new Uint8Array(this.output().lanes)]);
    this.port.wait(pattern === 1 ? clockRecoveryWaitUs : equalizationWaitUs);
    readStatus(this.aux);
  }

  train(): void {
    // Statements about the transmitter would outlast the routine, and disagree with an example's own writes.
    const port = { link: () => {}, wait: (us: number) => this.port.wait(us) } as unknown as SourcePort;
    const { capabilities } = this.probed();
    train(port, this.aux, { ...capabilities, alternateScrambler: false }, this.output());
  }

  video(): void {
    this.port.video(this.output().mode);
    this.port.wait(PICTURE_WAIT_US);
  }

  private probed(): PanelInfo {
    this.panel ??= probe(this.port, this.aux);
    return this.panel;
  }

  private output(): Output {
    return chooseOutputs(this.probed())[0] as Output;
  }
}

export const ROUTINES: Readonly<Record<string, [words: string, run: (routines: Routines) => void]>> = {
  "@power": ["switch VDD on, wait for HPD, and read the capabilities and the EDID", (r) => r.power()],
  "@configure": ["write the rate and the lane count", (r) => r.configure()],
  "@recover-clock": ["send pattern 1, wait, and read the status", (r) => r.sendPattern(1)],
  "@equalize": ["send pattern 2, wait, and read the status", (r) => r.sendPattern(2)],
  "@train": ["train the link", (r) => r.train()],
  "@video": ["start video in the panel's own mode, and wait for the picture", (r) => r.video()],
  "@picture": [
    "power the panel, train the link, start video, and wait for the picture",
    (r) => {
      r.power();
      r.train();
      r.video();
    },
  ],
};
