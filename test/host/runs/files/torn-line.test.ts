import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { mendLastLine } from "../../../../host/runs/files/torn-line.ts";
import { fileWith } from "../../../files.ts";

test("mending keeps every whole line, and nothing else", () => {
  const path = fileWith("");
  const zeros = fc.constantFrom(0, 3, 70_000, 140_000);
  const property = fc.property(fc.array(fc.string()), fc.string(), zeros, (lines, torn, count) => {
    const whole = lines.map((line) => `${line}µ\n`).join("");
    writeFileSync(path, whole + torn + "\0".repeat(count));
    mendLastLine(path);
    expect(readFileSync(path, "utf8")).toBe(whole);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
