// The messages of docs/serial-protocol.md: MessagePack arrays, each after a byte that holds its length.
import { Packr } from "msgpackr";

export const PROTOCOL_VERSION = 1;
export const PIN = { vdd: 1, backlight: 2, panelHpd: 4, listenOnly: 8 } as const;
/** A `pwm` message comes at most this long after the time that it names. */
export const PWM_LATENESS_US = 250_000;

export type HostMessage =
  | { type: "words"; table: number; at: number; words: readonly number[] }
  | { type: "bytes"; table: number; at: number; bytes: Uint8Array }
  | { type: "start" | "catchUp" | "listen" };

const HOST_TYPES = ["words", "bytes", "start", "catchUp", "listen"] as const;

/** By type number: the fields that follow the type and the time. */
const BOARD_FIELDS = {
  started: ["levels", "periodNs", "highNs"],
  aux: ["lastedUs", "request", "reply"],
  pins: ["levels"],
  pwm: ["periodNs", "highNs"],
  hpd: ["level"],
  clock: ["discardedBytes"],
  dropped: ["count", "lostTrack"],
  caughtUp: ["discardedBytes"],
  refused: [],
  listening: ["levels"],
} as const;
const BOARD_TYPES = Object.keys(BOARD_FIELDS) as BoardType[];
const BYTE_FIELDS = ["request", "reply"] as const;

type BoardType = keyof typeof BOARD_FIELDS;
type FieldType<Field> = Field extends (typeof BYTE_FIELDS)[number] ? Uint8Array : number;
export type BoardMessageOf<Type extends BoardType> = { type: Type; timeUs: number } & {
  [Field in (typeof BOARD_FIELDS)[Type][number]]: FieldType<Field>;
};
export type BoardMessage = { [Type in BoardType]: BoardMessageOf<Type> }[BoardType];

const packr = new Packr({ useRecords: false, int64AsType: "number", copyBuffers: true });

const isWhole = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

/** The elements of one whole array, or none. */
function unpackArray(bytes: Uint8Array): unknown[] {
  try {
    const value: unknown = packr.unpack(bytes);
    return Array.isArray(value) ? value : [];
  } catch {
    return [];
  }
}

export const helloPayload = (): Uint8Array => Uint8Array.from(packr.pack([PROTOCOL_VERSION]));

/** Only the version is the same in every version. */
export function decodeWelcome(payload: Uint8Array): { version: number; replacedPanel: boolean } | undefined {
  const [version, replacedPanel] = unpackArray(payload);
  return isWhole(version) ? { version, replacedPanel: replacedPanel === 1 } : undefined;
}

export function encodeHostMessage(message: HostMessage): Uint8Array {
  const fields =
    "table" in message ? [message.table, message.at, message.type === "words" ? message.words : message.bytes] : [];
  const packed = packr.pack([HOST_TYPES.indexOf(message.type), ...fields]);
  return Uint8Array.of(packed.length, ...packed);
}

function decodeBoardMessage(bytes: Uint8Array): BoardMessage | undefined {
  const [typeNumber, timeUs, ...values] = unpackArray(bytes);
  const type = isWhole(typeNumber) ? BOARD_TYPES[typeNumber] : undefined;
  if (!type || !isWhole(timeUs) || values.length !== BOARD_FIELDS[type].length) return undefined;
  const message: Record<string, unknown> = { type, timeUs };
  for (const [i, field] of BOARD_FIELDS[type].entries()) {
    const value = values[i];
    const isBytes = BYTE_FIELDS.some((name) => name === field);
    if (isBytes ? !(value instanceof Uint8Array) : !isWhole(value)) return undefined;
    message[field] = isBytes ? Uint8Array.from(value as Uint8Array) : value;
  }
  return message as BoardMessage;
}

/** Cuts the board's stream into messages. `undefined` stands for one that makes no sense. */
export class BoardMessageReader {
  private rest: Uint8Array = new Uint8Array();

  read(payload: Uint8Array): (BoardMessage | undefined)[] {
    const messages: (BoardMessage | undefined)[] = [];
    let rest = Buffer.concat([this.rest, payload]);
    for (let length = rest[0]; length !== undefined && length < rest.length; length = rest[0]) {
      messages.push(decodeBoardMessage(rest.subarray(1, 1 + length)));
      rest = rest.subarray(1 + length);
    }
    this.rest = rest;
    return messages;
  }
}
