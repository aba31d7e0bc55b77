import { connect } from "node:net";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

/** A connection that lasts as long as the test. `ask` sends one line and gives its reply. */
export function lineClient(place) {
  const socket = connect(typeof place === "string" ? { path: place } : place);
  onTestFinished(() => void socket.destroy());
  const lines = createInterface({ input: socket })
    .on("error", () => {})
    [Symbol.asyncIterator]();
  const next = async () => (await lines.next()).value;
  const ask = (line) => {
    socket.write(`${line}\n`);
    return next();
  };
  return { socket, next, ask };
}
