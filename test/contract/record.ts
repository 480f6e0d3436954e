// A record is a text file of facts that users' scripts rely on, one a line. No tool rewrites it.
import { readFileSync } from "node:fs";
import { expect } from "vitest";

export const readRecord = (name: string): string[] =>
  readFileSync(new URL(name, import.meta.url), "utf8")
    .split(/\r?\n/)
    .filter((line) => line !== "" && !line.startsWith("#"));

export function expectRecorded(facts: string[], name: string): void {
  const recorded = readRecord(name);
  const without = (all: string[], some: string[]) => all.filter((line) => !some.includes(line));
  expect.soft(without(recorded, facts), `These lines of ${name} were released, and no longer hold`).toEqual([]);
  expect(without(facts, recorded), `If these are to be public for ever, add them to ${name}`).toEqual([]);
}
