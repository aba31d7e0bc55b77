// The emulated board as a process's service: its UART on a pseudo-terminal, its pins behind the line protocol.

import { listen } from "../line-protocol/listen.ts";
import { sinkSession } from "../line-protocol/sink-session.ts";
import { BoardPort } from "./board-port.ts";
import { EmulatedBoard } from "./emulated-board.ts";
import { PseudoTerminal } from "./pseudo-terminal.ts";

const TURN_MS = 2;
/** Where the emulator is slower than the wall clock, the chip falls behind and does not catch up. */
const LONGEST_TURN_US = 10_000;
/** A source's commands alone move the chip's clock, until it has been quiet for this long. */
const QUIET_MS = 500;
/** Beyond this, the host's bytes wait in the pseudo-terminal. */
const LONGEST_BACKLOG_BYTES = 16_384;

export interface BoardPlace {
  link: string;
  socket: string;
  serialLatencyMs: number;
}

/** Returns a function that ends it, and removes the link and the socket. */
export async function serveBoard({ link, socket, serialLatencyMs }: BoardPlace): Promise<() => void> {
  const board = new EmulatedBoard(serialLatencyMs);
  const terminal = new PseudoTerminal(link);
  const port = new BoardPort(board, () => {
    terminal.write(board.serial.read());
    if (board.serial.backlogBytes < LONGEST_BACKLOG_BYTES) board.serial.write(terminal.read());
  });
  let sources = 0;
  let commandsUnderWay = 0;
  let lastCommandMs = 0;

  const server = await listen({ socket }, (closed) => {
    const session = sinkSession(port, closed);
    const done = (): void => {
      commandsUnderWay--;
      lastCommandMs = performance.now();
    };
    sources++;
    closed.addEventListener("abort", () => sources--);
    return (command) => {
      const reply = session(command);
      commandsUnderWay++;
      if (typeof reply !== "string") return reply.finally(done);
      done();
      return reply;
    };
  }).catch((error) => {
    terminal.close();
    throw error;
  });

  let lastTurnMs = performance.now();
  const timer = setInterval(() => {
    const nowMs = performance.now();
    const isDriven = commandsUnderWay > 0 || (sources > 0 && nowMs - lastCommandMs < QUIET_MS);
    if (!isDriven) port.wait(Math.min(LONGEST_TURN_US, Math.round((nowMs - lastTurnMs) * 1000)));
    lastTurnMs = nowMs;
  }, TURN_MS);

  return () => {
    clearInterval(timer);
    server.close();
    terminal.close();
  };
}
