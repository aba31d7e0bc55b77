export interface Alarm {
  readonly timeUs: number;
  readonly ring: () => void;
  readonly movesHpd: boolean;
}

/** Time that moves only when told to. Alarms due at one moment ring in the order they were set. */
export class Clock {
  nowUs = 0;
  /** When the next alarm is due, or infinity. */
  nextUs = Number.POSITIVE_INFINITY;
  private readonly alarms: Alarm[] = [];

  after(delayUs: number, ring: () => void, movesHpd = false): Alarm {
    const alarm = { timeUs: this.nowUs + delayUs, ring, movesHpd };
    const later = this.alarms.findIndex((other) => other.timeUs > alarm.timeUs);
    if (later < 0) this.alarms.push(alarm);
    else this.alarms.splice(later, 0, alarm);
    this.nextUs = Math.min(this.nextUs, alarm.timeUs);
    return alarm;
  }

  /** When the next alarm that changes HPD is due, or infinity. */
  get hpdUs(): number {
    return this.alarms.find(({ movesHpd }) => movesHpd)?.timeUs ?? Number.POSITIVE_INFINITY;
  }

  cancel(alarm: Alarm | undefined): void {
    const index = alarm ? this.alarms.indexOf(alarm) : -1;
    if (index < 0) return;
    this.alarms.splice(index, 1);
    this.nextUs = this.alarms[0]?.timeUs ?? Number.POSITIVE_INFINITY;
  }

  /** Rings every alarm due by `timeUs`, each at its own time. The clock never goes back. */
  advanceTo(timeUs: number): void {
    while (this.nextUs <= timeUs) {
      const alarm = this.alarms.shift();
      if (!alarm) break;
      this.nextUs = this.alarms[0]?.timeUs ?? Number.POSITIVE_INFINITY;
      this.nowUs = alarm.timeUs;
      alarm.ring();
    }
    if (timeUs > this.nowUs) this.nowUs = timeUs;
  }
}
