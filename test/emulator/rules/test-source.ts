// A source whose every habit can be changed, for planting bugs and for trying lawful variations.
import { DPCD } from "../../../emulator/dpcd/registers.ts";
import { parseEdid } from "../../../emulator/edid/edid.ts";
import type { VideoMode } from "../../../emulator/events.ts";
import type { SourcePort } from "../../../emulator/sink/port.ts";
import { Access, GaveUp, unlessGivenUp } from "./access.ts";
import { CORRECT, type Habits } from "./habits.ts";
import { hasLocks, type Link, type Receiver, Trainer } from "./trainer.ts";

const SHOW_US = 300_000;
const STANDARD_RATES_MBPS = [1620, 2700, 5400, 8100];

class Round {
  private readonly access: Access;
  private receiver: Receiver = { caps: [], rateTableMbps: [] };
  private edid: number[] = [];
  private mode!: VideoMode;
  private link: Link | undefined;
  private isSending = false;
  private isSelfRefreshing = false;
  private isSelfRefreshEnabled = false;

  constructor(
    private readonly port: SourcePort,
    private readonly habits: Habits,
  ) {
    this.access = new Access(port, habits);
  }

  run(): boolean {
    const { port, access, habits } = this;
    habits.beforePower?.(port, access);
    port.vdd(true, habits.riseUs);
    const hasPicture = unlessGivenUp(() => this.connect()) ?? false;
    if (hasPicture) this.show();
    this.stopVideo();
    if (hasPicture && !habits.isDirect) unlessGivenUp(() => access.write(DPCD.SET_POWER, 2));
    port.wait(habits.videoToVddUs);
    port.vdd(false, habits.fallUs);
    return hasPicture;
  }

  private awaitPanel(): void {
    const { port, habits } = this;
    port.wait(15_000);
    const isReady = (): boolean =>
      habits.pollsAux ? port.aux(Uint8Array.of(0x90, 0, 0, 15)) !== null : port.hpd().high;
    for (let tries = 0; !isReady(); tries++) {
      if (tries === 200) throw new GaveUp();
      port.wait(5000);
    }
  }

  private connect(): boolean {
    const { port, access, habits } = this;
    if (!habits.isDirect) {
      this.awaitPanel();
      this.probe();
    }
    this.edid = access.readEdid();
    const { modes, bitsPerColor = 6 } = parseEdid(Uint8Array.from(this.edid));
    if (!modes[0]) return false;
    const { clockKhz, hActive, hTotal, vActive, vTotal } = modes[0];
    this.mode = habits.mode({ clockKhz, hActive, hTotal, vActive, vTotal, bitsPerColor });
    habits.afterProbe?.(port, access);
    port.wait(habits.beforeVideoUs);
    if (habits.isDirect || this.train(this.links())) return this.send();
    return habits.sendsVideoUntrained && this.send();
  }

  private probe(): void {
    const { access } = this;
    if (this.habits.wakes) access.write(DPCD.SET_POWER, 1);
    this.port.wait(1000);
    const base = access.read(DPCD.DPCD_REV, 16);
    const caps = base[14] & 0x80 ? access.read(DPCD.EXTENDED_CAPS, 16) : base;
    const table = access.read(DPCD.EDP_DPCD_REV, 1)[0] >= 3 ? access.read(DPCD.SUPPORTED_LINK_RATES, 16) : [];
    const rates = table.flatMap((low, i) => (i % 2 === 0 ? (low + 256 * table[i + 1]) / 5 : []));
    this.receiver = { caps, rateTableMbps: rates.filter((rate) => rate >= 1000 && Number.isInteger(rate)) };
  }

  private links(): Link[] {
    const { order, fallback, firstLink, checksBandwidth, limits, passes } = this.habits;
    const { caps, rateTableMbps } = this.receiver;
    const rates =
      rateTableMbps.length > 0 ? rateTableMbps : STANDARD_RATES_MBPS.filter((rate) => rate <= caps[1] * 270);
    const neededMbps = checksBandwidth ? (this.mode.clockKhz * 3 * this.mode.bitsPerColor) / 1000 : 0;
    const links = [1, 2, 4]
      .filter((lanes) => lanes <= Math.min(caps[2] & 0x1f, limits?.lanes ?? 4))
      .flatMap((lanes) => rates.map((rateMbps) => ({ rateMbps, lanes })))
      .filter(
        ({ rateMbps, lanes }) =>
          rateMbps * lanes * 0.8 >= neededMbps && limits?.ratesMbps?.includes(rateMbps) !== false,
      );
    if (order === "highest-first") links.reverse();
    const kept = links.filter(
      ({ lanes }, i) => ({ full: true, "rate-only": lanes === links[0].lanes, none: i === 0 })[fallback],
    );
    return [...(firstLink ? [firstLink] : []), ...Array(passes).fill(kept).flat()];
  }

  private train(links: Link[]): boolean {
    const { port, access, habits, receiver } = this;
    if (habits.stopsVideoToRetrain) this.stopVideo();
    this.link = links.find((link) => new Trainer(port, access, habits, receiver, link).run());
    return this.link !== undefined;
  }

  private send(): true {
    const { port, access, habits, receiver, link } = this;
    port.video(this.mode);
    this.isSending = true;
    if (link && habits.endsTraining === "after-video") new Trainer(port, access, habits, receiver, link).end();
    return true;
  }

  private stopVideo(): void {
    if (this.isSending) this.port.video(null);
    this.isSending = false;
  }

  private show(): void {
    const { port, access, habits } = this;
    unlessGivenUp(() => habits.afterVideo?.(port, access));
    this.serve(habits.videoToLightUs);
    if (!this.isSending) return;
    if (habits.auxBrightness) unlessGivenUp(() => this.setBrightness());
    port.pwm(habits.pwm);
    port.wait(habits.pwmGapUs);
    port.backlight(true);
    if (unlessGivenUp(() => this.enterSelfRefresh())) {
      this.serve(SHOW_US);
      unlessGivenUp(() => this.leaveSelfRefresh());
    }
    this.serve(SHOW_US);
    if (!habits.darkensFirst) this.stopVideo();
    port.backlight(false);
    port.wait(habits.pwmGapUs);
    if (habits.stopsPwm) port.pwm(null);
    port.wait(habits.lightToVideoUs);
  }

  private setBrightness(): void {
    const { access } = this;
    if ((access.read(DPCD.EDP_BACKLIGHT_ADJUSTMENT_CAP, 1)[0] & 0x06) !== 0x06) return;
    const [least] = access.read(DPCD.EDP_PWMGEN_BIT_COUNT_CAP_MIN, 1);
    const level = this.habits.brightness(least);
    // The level comes first, while the old bit count still holds.
    access.write(DPCD.EDP_BACKLIGHT_BRIGHTNESS_MSB, level >> 8, level & 0xff);
    access.write(DPCD.EDP_PWMGEN_BIT_COUNT, least);
    access.write(DPCD.EDP_BACKLIGHT_MODE_SET, 2);
  }

  private enterSelfRefresh(): boolean {
    const { access, habits } = this;
    if (habits.selfRefresh === 0 || access.read(DPCD.PSR_SUPPORT, 1)[0] === 0) return false;
    const isVersion2 = habits.selfRefresh === 2;
    if (isVersion2 && habits.enablesAlpm) access.write(DPCD.RECEIVER_ALPM_CONFIG, 3);
    const config = (isVersion2 ? 0x61 : 0x05) | (habits.capturesFrame ? 0x08 : 0);
    if (habits.enablesSelfRefresh) access.write(DPCD.PSR_EN_CFG, config);
    this.port.psr("enter");
    this.isSelfRefreshEnabled = true;
    this.isSelfRefreshing = true;
    return true;
  }

  private leaveSelfRefresh(): void {
    if (!this.isSelfRefreshEnabled) return;
    this.isSelfRefreshEnabled = false;
    this.isSelfRefreshing = false;
    this.port.psr("exit");
    this.access.write(DPCD.PSR_EN_CFG, 0);
    if (this.habits.checksLinkAfterSelfRefresh) this.checkLink(this.access.read(DPCD.LANE0_1_STATUS, 3));
  }

  private serve(us: number): void {
    const { port, habits } = this;
    for (const endUs = port.time() + us; port.time() < endUs; ) {
      port.wait(Math.min(habits.hpdPollUs, endUs - port.time()));
      const { interrupts, replugs } = port.hpd();
      if (habits.isDirect || !this.isSending) continue;
      if (replugs > 0 && habits.servesReplugs) unlessGivenUp(() => this.serveReplug());
      else if (interrupts > 0 && habits.interrupts !== "ignore") unlessGivenUp(() => this.serveInterrupt());
    }
  }

  private serveReplug(): void {
    this.probe();
    this.leaveSelfRefresh();
    this.retrain(this.links());
  }

  private serveInterrupt(): void {
    const { access, habits } = this;
    const vectorAt = habits.usesEsi ? DPCD.DEVICE_SERVICE_IRQ_VECTOR_ESI0 : DPCD.DEVICE_SERVICE_IRQ_VECTOR;
    const [vector] = access.read(vectorAt, 1);
    if (vector !== 0) access.write(vectorAt, vector);
    if (habits.interrupts === "vector-only") return;
    if (this.isSelfRefreshEnabled && habits.servesSelfRefreshErrors) this.serveSelfRefreshErrors();
    if (vector & 2 && habits.testRequests !== "ignore") this.serveTestRequest();
    const status = access.read(habits.usesEsi ? DPCD.LANE0_1_STATUS_ESI : DPCD.LANE0_1_STATUS, 3);
    if (habits.interrupts === "always-retrain") this.retrain(this.links());
    else if (habits.interrupts === "clock-only" && hasLocks(status, this.link?.lanes ?? 1, 1)) return;
    else if (habits.interrupts !== "read-only" && !this.isSelfRefreshing) this.checkLink(status);
  }

  private serveSelfRefreshErrors(): void {
    const [errors, changed, state, , , alpm] = this.access.read(DPCD.PSR_ERROR_STATUS, 6);
    if (errors !== 0) this.access.write(DPCD.PSR_ERROR_STATUS, errors);
    if (errors || changed || alpm || state === 7) this.leaveSelfRefresh();
  }

  private serveTestRequest(): void {
    const { access } = this;
    const { testRequests } = this.habits;
    const [request, rateCode] = access.read(DPCD.TEST_REQUEST, 2);
    const [lanes] = access.read(DPCD.TEST_LANE_COUNT, 1);
    const asked = this.links().find((link) => link.rateMbps === rateCode * 270 && link.lanes === lanes);
    if (testRequests === "decline" || (request !== 4 && !asked)) {
      access.write(DPCD.TEST_RESPONSE, 2);
    } else if (request === 4) {
      access.write(DPCD.TEST_EDID_CHECKSUM, (this.edid.at(-1) ?? 0) ^ (testRequests === "wrong-checksum" ? 1 : 0));
      access.write(DPCD.TEST_RESPONSE, 5);
    } else if (asked) {
      access.write(DPCD.TEST_RESPONSE, 1);
      if (testRequests !== "accept-only")
        this.retrain([...(testRequests === "own-link" ? [] : [asked]), ...this.links()]);
    }
  }

  private checkLink(status: number[]): void {
    if (!hasLocks(status, this.link?.lanes ?? 1)) this.retrain(this.links());
  }

  private retrain(links: Link[]): void {
    if (this.train(links)) this.send();
    else this.stopVideo();
  }
}

/** Does what `edp-sink test` expects of a source: two rounds. Returns whether either got as far as video. */
export function runTestSource(port: SourcePort, changes: Partial<Habits> = {}): boolean {
  const habits = { ...CORRECT, ...changes };
  if (habits.limits) port.source(habits.limits);
  const first = new Round(port, habits).run();
  port.wait(habits.offUs);
  return new Round(port, habits).run() || first;
}
