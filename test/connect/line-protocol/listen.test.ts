import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { listen, MAX_CONNECTIONS } from "../../../src/connect/line-protocol/listen.ts";
import { sinkSession } from "../../../src/connect/line-protocol/sink-session.ts";
import { createSink } from "../../../src/index.ts";
import { HAN } from "../../support/bench.ts";
import { scratchFolder } from "../../support/cli.ts";
import { lineClient } from "../../support/line-client.ts";

async function serve(options = {}) {
  const sink = createSink(HAN, { powered: true, ...options });
  const served = { commands: 0 };
  const server = await listen({ socket: join(scratchFolder(), "socket") }, (closed) => {
    const session = sinkSession(sink, closed);
    return (command) => {
      served.commands++;
      return session(command);
    };
  });
  onTestFinished(server.close);
  return { path: server.address, served };
}

test("the panel outlives its connections, and each counts HPD pulses for itself", async () => {
  const { path } = await serve({
    scenario: { version: 1, name: "s", faults: [{ when: { atUs: 500 }, do: { hpdLowUs: 750 } }] },
  });
  const [first, second] = [lineClient(path), lineClient(path)];
  await second.ask("time");
  await first.ask("aux 800300002a");
  await first.ask("wait 2000");
  expect([await first.ask("hpd"), await first.ask("hpd"), await second.ask("hpd")]).toEqual([
    "ok 1 1 0",
    "ok 1 0 0",
    "ok 1 1 0",
  ]);
  first.socket.destroy();
  expect(await lineClient(path).ask("aux 90030000")).toBe("ok 002a");
});

test("a client that ends its input gets every reply, and half a line is not run", async () => {
  const { path } = await serve();
  const { socket, next } = lineClient(path);
  socket.end(`${"wait 1\n".repeat(20_000)}wait 10`);
  const replies = [];
  for (let reply = await next(); reply !== undefined; reply = await next()) replies.push(reply);
  expect(replies).toHaveLength(20_001);
  expect(replies.at(-1)).toMatch(/^error .*not run/);
  expect(await lineClient(path).ask("time")).toBe("ok 20000");
});

test("a client that floods and never reads is held back, and others are still served", async () => {
  const { path, served } = await serve();
  const flooder = connect(path).pause();
  flooder.write("state\n".repeat(1_000_000));
  for (let before = -1; before !== served.commands || before === 0; await setTimeout(100)) before = served.commands;
  expect(served.commands).toBeLessThan(20_000);
  expect(flooder.writableLength).toBeGreaterThan(0);
  expect(await lineClient(path).ask("time")).toBe("ok 0");
  flooder.destroy();
  expect(await lineClient(path).ask("time")).toBe("ok 0");
});

test("a connection past the limit is told so, and there is room again when one leaves", async () => {
  const { path } = await serve();
  const clients = [];
  for (let i = 0; i < MAX_CONNECTIONS; i++) {
    clients.push(lineClient(path));
    await clients[i].ask("time");
  }
  expect(await lineClient(path).next()).toMatch(/^error .*256 connections/);
  await once(clients[0].socket.end(), "close");
  await clients[1].ask("time");
  expect(await lineClient(path).ask("time")).toBe("ok 0");
});

test("on the real clock, one client's wait holds up no other, and its replies stay in order", async () => {
  const { path } = await serve({ clock: "real", powered: false });
  const waiter = lineClient(path);
  expect(await waiter.ask("hpd\nwait 3600000000 hpd\nhpd")).toBe("ok 0 0 0");
  expect(await lineClient(path).ask("vdd on")).toBe("ok");
  expect(await waiter.next()).toMatch(/^ok \d{6,}$/);
  expect(await waiter.next()).toBe("ok 1 0 0");
});
