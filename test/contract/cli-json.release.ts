import { test } from "vitest";
import { jsonFacts } from "./json-types.ts";
import { expectRecorded } from "./record.ts";

// json-check.ts sees only what some test prints, and cannot miss an optional key.
test("every key that a command can print is recorded, and every recorded key can be printed", () => {
  expectRecorded(jsonFacts(), "cli-json.txt");
});
