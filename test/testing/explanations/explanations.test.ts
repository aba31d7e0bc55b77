import { expect, test } from "vitest";
import { playExchange } from "../../../src/testing/explanations/exchange.ts";
import { loadExplanations } from "../../../src/testing/explanations/explanation.ts";

const explanations = await loadExplanations();
const named = ({ findings }) => findings.map(({ rule, message }) => `${rule}: ${message}`);

test.each(Object.entries(explanations))("%s: only the wrong exchange has a finding", (id, explanation) => {
  expect(named(playExchange(explanation, "wrong"))).toContainEqual(expect.stringMatching(`^${id}: `));
  expect(named(playExchange(explanation, "right"))).toEqual([]);
  if (explanation.scenario || explanation.case) expect(explanation.given).toMatch(/\.$/);
});
