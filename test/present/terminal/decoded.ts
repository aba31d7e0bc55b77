import { readRecording } from "../../../src/evidence/reading/load-events.ts";
import { explain } from "../../../src/present/terminal/explain.ts";
import { inputOf } from "../../evidence/examples.ts";

/** What `decode` prints for this content. */
export async function decodedText(content, options = {}) {
  let text = "";
  const write = (piece) => {
    text += piece;
  };
  await explain(await readRecording(inputOf(content), options), options, { write });
  return text;
}

export const decoded = async (content, options) => JSON.parse(await decodedText(content, { ...options, json: true }));
