import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { listen } from "../../../src/connect/line-protocol/listen.ts";
import { sinkSession } from "../../../src/connect/line-protocol/sink-session.ts";
import { createSink } from "../../../src/index.ts";
import { bench, HAN } from "../../support/bench.ts";
import { scratchFolder } from "../../support/cli.ts";
import { lineClient } from "../../support/line-client.ts";
import { SEAM_CASES } from "../../support/seam-cases.ts";

describe.each(Object.entries(SEAM_CASES))("%s", (_, steps) => {
  test("in the library", () => {
    const { aux } = bench();
    expect(steps.map(([request]) => [request, aux(request).replaceAll(" ", "")])).toEqual(steps);
  });

  test("on a socket", async () => {
    const sink = createSink(HAN, { powered: true });
    const server = await listen({ socket: join(scratchFolder(), "socket") }, (closed) => sinkSession(sink, closed));
    onTestFinished(server.close);
    const { ask } = lineClient(server.address);
    for (const [request, reply] of steps) expect(await ask(`aux ${request}`), request).toBe(`ok ${reply}`);
  });
});
