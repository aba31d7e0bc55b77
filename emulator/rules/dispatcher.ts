import { COMMAND, HEADER_BYTES, MAX_DATA_BYTES, REPLY, requestAddress, requestLength } from "../aux-channel.ts";
import { Clock } from "../clock.ts";
import type { AuxEvent, SinkEvent, StartEvent } from "../events.ts";
import { modelOf } from "../profile/model.ts";
import { RULE_SETS } from "./all-rules.ts";
import type { Handlers, RuleContext } from "./rule.ts";
import { RESTING_READS, SCENE_READS, Scene } from "./scene.ts";
import { Transaction } from "./transaction.ts";
import { WatchedRegisters } from "./watched-registers.ts";

const READS = new WatchedRegisters([...RULE_SETS.map((set) => set.reads), SCENE_READS]);
const READS_AT_REST = new WatchedRegisters([RESTING_READS]);
const WRITES = new WatchedRegisters(RULE_SETS.map((set) => set.writes));

type Handler = (first?: unknown, second?: unknown) => void;
type Verdicts = Pick<RuleContext, "report" | "measure">;

function tell(handlers: readonly Handlers["read"][], watchers: readonly number[], transaction: Transaction): void {
  for (let i = 0; i < watchers.length; i++) handlers[watchers[i] as number]?.(transaction);
}

/** Hands one unbroken stretch of a stream to the rules, each only what it watches. */
export class Dispatcher {
  readonly clock = new Clock();
  private readonly scene: Scene;
  private readonly hasModel: boolean;
  private readonly transaction = new Transaction();
  private readonly readers: Handlers["read"][] = [];
  private readonly writers: Handlers["write"][] = [];
  private readonly byName = new Map<string, Handler[]>();

  private auxEndUs = 0;

  constructor(start: StartEvent, verdicts: Verdicts, beforeGap?: Dispatcher) {
    const { clock, byName } = this;
    const model = start.panel && modelOf(start.panel);
    const announce = (name: string, first?: unknown, second?: unknown): void => this.announce(name, first, second);
    const scene = new Scene(start, model, announce, beforeGap?.scene);
    this.scene = scene;
    this.hasModel = model !== undefined;
    const context: RuleContext = { start, model, clock, scene, report: verdicts.report, measure: verdicts.measure };
    for (const set of RULE_SETS) {
      const handlers = set.watch(context);
      this.readers.push(handlers.read);
      this.writers.push(handlers.write);
      for (const name in handlers) {
        const handler = handlers[name as keyof Handlers] as Handler;
        const others = byName.get(name);
        if (others) others.push(handler);
        else byName.set(name, [handler]);
      }
    }
  }

  observe(event: SinkEvent): void {
    this.clock.advanceTo(event.timeUs);
    if (event.type !== "aux") {
      this.scene.observe(event);
      this.announce(event.type, event);
      return;
    }
    this.scene.hasUsedAux = true;
    this.scene.idleUs += event.startUs - this.auxEndUs;
    this.auxEndUs = event.endUs;
    if (!this.isPlainRead(event)) this.dispatch(this.transaction.load(event));
  }

  /** A read that went well and that no rule watches, which is not worth taking apart. */
  private isPlainRead({ request, reply, fault }: AuxEvent): boolean {
    if (reply === null || reply[0] !== REPLY.ACK || fault !== undefined) return false;
    if (request.length !== HEADER_BYTES || (request[0] as number) >> 4 !== COMMAND.NATIVE_READ) return false;
    const length = requestLength(request);
    const isCalm = this.hasModel && !this.scene.isFollowingRetries;
    const watched = this.scene.isAtRest ? READS_AT_REST : READS;
    return isCalm && length <= MAX_DATA_BYTES && !watched.isWatched(requestAddress(request), length);
  }

  private dispatch(transaction: Transaction): void {
    const { scene } = this;
    const { kind, address, length } = transaction;
    if (scene.isFollowingRetries) this.announce("followUp", transaction);
    if (transaction.hasFailed) {
      scene.troubleUs = transaction.event.timeUs;
      this.announce("failure", transaction);
    }
    if (kind === "native-read") {
      scene.read(transaction);
      tell(this.readers, READS.watchers(address, length), transaction);
    } else if (kind === "native-write") {
      scene.write(transaction);
      tell(this.writers, WRITES.watchers(address, length), transaction);
    } else if (kind !== undefined) {
      scene.edid?.i2c(transaction);
      this.announce("i2c", transaction);
    }
  }

  private announce(name: string, first?: unknown, second?: unknown): void {
    const handlers = this.byName.get(name);
    if (handlers) for (let i = 0; i < handlers.length; i++) (handlers[i] as Handler)(first, second);
  }
}
