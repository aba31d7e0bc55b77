import type { Finding } from "../../../emulator/events.ts";
import type { Profile } from "../../../emulator/profile/schema.ts";
import { ALL_RULES, isForeignFinding } from "../../../emulator/rules/all-rules.ts";
import { Judge } from "../../../emulator/rules/judge.ts";
import { type TrainingAttempt, TrainingTracker } from "../../../emulator/rules/training-attempts.ts";
import type { LoggedEvent } from "../logs/log-events.ts";
import type { Recording } from "../reading/load-events.ts";
import { isRepeat } from "../seen/repeats.ts";
import { type Comparison, Replay } from "./replay.ts";

export interface AnalysisOptions {
  /** The panel to play the requests to. */
  panel?: Profile;
  waive?: readonly string[];
}

/** An attempt, and those straight after it that went the same way. */
export interface AttemptRun extends TrainingAttempt {
  /** Counted from 1. */
  number: number;
  count: number;
  /** Where the first of them starts in a log. */
  line?: number;
}

export interface Summary {
  attempts: AttemptRun[];
  /** Attempts past the limit on the list. */
  unlistedAttempts: number;
  findings: (Finding & { line?: number })[];
  /** The ids of the rules that the recording lacks the evidence for. */
  unchecked: string[];
  comparison?: Comparison;
}

const MAX_ATTEMPT_RUNS = 100;
const RECENT_EVENTS = 32;
const MAX_FOREIGN_FINDINGS = 1000;

/** All that `decode` works out from one pass over a recording, in bounded memory. */
export class Analysis {
  /** The number of the training attempt that is under way, or else of the last one. */
  attemptNumber = 0;

  private readonly judge: Judge;
  private readonly tracker: TrainingTracker;
  private readonly replay: Replay | undefined;
  private readonly attempts: AttemptRun[] = [];
  private unlistedAttempts = 0;
  private readonly findingLines: (number | undefined)[] = [];
  /** A trace's findings that come from no rule here, and so cannot be found again. */
  private readonly foreignFindings: Finding[] = [];
  private line: number | undefined;
  /** The latest events, as a ring, since a finding may point back to one. */
  private readonly recent: LoggedEvent[] = [];
  private observed = 0;
  private attemptLine: number | undefined;

  constructor(
    private readonly recording: Recording,
    private readonly options: AnalysisOptions,
  ) {
    this.judge = new Judge({
      waive: options.waive,
      onFinding: ({ timeUs }) => this.findingLines.push(this.lineAt(timeUs)),
    });
    this.replay = options.panel && new Replay(options.panel);
    this.tracker = new TrainingTracker({
      onStart: () => {
        this.attemptNumber++;
        this.attemptLine = this.line;
      },
      onEnd: (attempt) => this.keep(attempt),
    });
  }

  observe(event: LoggedEvent): void {
    this.line = event.logged?.line ?? this.line;
    if (event.logged) this.recent[this.observed++ % RECENT_EVENTS] = event;
    this.replay?.observe(event);
    // A dump shows what the registers held, and nothing that a source did.
    if (this.recording.kind === "dump") return;
    this.judge.observe(event);
    this.tracker.observe(event);
    if (event.type !== "finding" || this.foreignFindings.length === MAX_FOREIGN_FINDINGS) return;
    if (isForeignFinding(event.finding, this.options.waive)) this.foreignFindings.push(event.finding);
  }

  finish(): Summary {
    // A trace that is cut off has no end. The rules are not told of one, as the source may well have gone on.
    this.tracker.observe({ type: "end", timeUs: 0 });
    const [edid, other] = this.recording.edids;
    if (edid && !other) this.replay?.compareEdid(edid.bytes);
    const findings = this.judge.findings().map((finding, i) => ({ ...finding, line: this.findingLines[i] }));
    return {
      attempts: this.attempts,
      unlistedAttempts: this.unlistedAttempts,
      findings: [...findings, ...this.foreignFindings],
      unchecked: (this.recording.kind === "dump" ? ALL_RULES : this.judge.unchecked()).map(({ id }) => id),
      comparison: this.replay?.result(),
    };
  }

  private lineAt(timeUs: number): number | undefined {
    const lines = this.recent.flatMap((event) => (event.timeUs === timeUs ? (event.logged?.line ?? []) : []));
    return lines.length > 0 ? Math.max(...lines) : this.line;
  }

  private keep(attempt: TrainingAttempt): void {
    const last = this.attempts.at(-1);
    if (last && this.unlistedAttempts === 0 && isRepeat(last, attempt)) last.count++;
    else if (this.attempts.length === MAX_ATTEMPT_RUNS) this.unlistedAttempts++;
    else this.attempts.push({ number: this.attemptNumber, count: 1, line: this.attemptLine, ...attempt });
  }
}
