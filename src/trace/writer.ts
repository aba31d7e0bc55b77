import { closeSync, openSync, writeFileSync } from "node:fs";
import type { EventListener } from "../../emulator/events.ts";
import { fileError, withFile } from "../files/file-errors.ts";
import { traceLine } from "./format.ts";

const BUFFER_CHARACTERS = 1 << 16;
/** A process that is killed loses no more than this. */
const FLUSH_MS = 100;

/** For a program that ends without closing its sinks. */
const openTraces = new Set<() => void>();
let isWatchingExit = false;

/**
 * A listener that writes a trace. The `end` event closes the file. A failure to write does not disturb the panel: it
 * goes to `onError` at once, and is thrown at the end.
 */
export function openTrace(path: string, onError?: (error: Error) => void): EventListener {
  const file = withFile(path, () => openSync(path, "w"));
  let buffer = "";
  let timer: NodeJS.Timeout | undefined;
  let failure: Error | undefined;

  const flush = (): void => {
    const text = buffer;
    buffer = "";
    try {
      if (!failure) writeFileSync(file, text);
    } catch (error) {
      failure = fileError(path, error);
      onError?.(failure);
    }
  };
  const flushLater = (): void => {
    timer = undefined;
    flush();
  };
  if (!isWatchingExit) {
    isWatchingExit = true;
    process.once("exit", () => {
      for (const flushOne of openTraces) flushOne();
    });
  }
  openTraces.add(flush);

  return (event) => {
    buffer += `${traceLine(event)}\n`;
    if (event.type !== "end") {
      if (buffer.length >= BUFFER_CHARACTERS) flush();
      timer ??= setTimeout(flushLater, FLUSH_MS).unref();
      return;
    }
    clearTimeout(timer);
    flush();
    openTraces.delete(flush);
    closeSync(file);
    if (failure) throw failure;
  };
}
