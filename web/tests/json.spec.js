// Long numbers, where the server guard runs.
import { expect, test } from "@playwright/test";

import { LongNumber, parseJson, stringifyJson } from "../client/json.js";

const LONG = "89441000301234567891";

/** Runs `check` while `owner` has another value under `name`. */
function replacing(owner, name, value, check) {
  const real = Object.getOwnPropertyDescriptor(owner, name);
  Object.defineProperty(owner, name, { value, configurable: true });
  try {
    check();
  } finally {
    Object.defineProperty(owner, name, real);
  }
}

test("long numbers need no global crypto, which Node 18 lacks", () => {
  replacing(globalThis, "crypto", undefined, () => {
    expect(stringifyJson(parseJson(`{"sim":${LONG}}`))).toBe(`{"sim":${LONG}}`);
  });
});

test("text stays text even for someone who can predict Math.random", () => {
  let draws = 0;
  replacing(Math, "random", () => [0.25, 0.75][draws++ % 2], () => {
    expect(stringifyJson(["25:1", BigInt(LONG)])).toBe(`["25:1",${LONG}]`);
    expect(parseJson(`["\\u00325:1",${LONG}]`)).toEqual(["25:1", new LongNumber(LONG)]);
  });
});
