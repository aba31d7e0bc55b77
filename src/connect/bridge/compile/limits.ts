// What the board cannot do, as reasons that a user can act on.
import { DEFAULT_TIMEOUT_US } from "../../../../emulator/aux-channel.ts";
import { InputError } from "../../../../emulator/errors.ts";
import { NONE } from "../../../../firmware-protocol/program.ts";

const QUICKEST_REPLY_US = 20;
/** A datasheet's milliseconds do not always come out whole in binary. */
const ROUNDING_US = 1e-6;

export function cannotPlay(reason: string): never {
  throw new InputError(`the board cannot play this: ${reason}. \`edp-sink serve\` can`);
}

export function checkRoom(what: string, needed: number, room: number): void {
  if (needed > room) cannotPlay(`it has room for ${room} ${what}, and this takes more`);
}

export function wholeUs(what: string, us: number): number {
  if (Math.abs(us - Math.round(us)) > ROUNDING_US)
    cannotPlay(`${what} is ${us}, and the board counts whole microseconds`);
  if (us >= NONE) cannotPlay(`${what} is ${us}, and the board's timers reach 71 minutes`);
  return Math.round(us);
}

/** The board cannot know how long a source listens, so it keeps quiet where the model takes a reply to be too late. */
export function replyDelayUs(what: string, us: number): number {
  if (us < QUICKEST_REPLY_US) cannotPlay(`${what} is ${us}, and the board needs ${QUICKEST_REPLY_US} µs to reply`);
  return us > DEFAULT_TIMEOUT_US ? NONE : wholeUs(what, us);
}
