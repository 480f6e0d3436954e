import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { findFile, formatNumber, readJson, readToml } from "../../../../host/formats/documents/document.ts";
import { fileWith, refusalOf } from "../../../files.ts";

const schema = z.strictObject({ format: formatNumber, adc: z.strictObject({ range_V: z.number().positive() }) });
const json = (text: string) => readJson(fileWith(text, "a.json"), schema);
const toml = (text: string) => readToml(fileWith(text, "a.toml"), schema);

test("files that people have edited are read", () => {
  const expected = { format: 1, adc: { range_V: 1.8 } };
  expect(json('\ufeff// mine\r\n{"format":\u00a01, "adc": {"range_V": 1.8,},}')).toEqual(expected);
  expect(toml("\ufeffformat =\u00a01\r\n[adc]\r\nrange_V = 1.8")).toEqual(expected);
});

test.each([
  ['{"format": 1,\n"adc": {\n"range_V": -1}}', /a.json, line 3: adc.range_V must be above 0, not -1\.$/],
  ['{"format": 1,\n"adc": {"rnage_v": 1}}', /line 2: adc.rnage_v is not a known key. Did you mean range_V\?$/],
  ['{"format": 1, "adc": {"range": 1}}', /Did you mean range_V/],
  ['{"format": 1, "zebra": 1}', /The keys here are format, adc/],
  ['{"format": 1, "adc": {}}', /adc.range_V is missing/],
  ['{"new": 1, "format": 2}', /format is 2, so the file comes from a newer cellrig/],
  ['{"format": 1,\n"format": 1}', /line 2: "format" is given twice/],
  ['{"format": 1,\n"adc": 1,8}', /line 2: .* not valid JSON/],
  ["[]", /the file must be a group of keys, not a list/],
  [" ", /empty/],
  [
    '{"format": 1, "started": 1, "command": 1, "cells": 1}',
    /started is not a known key, nor are 2 more. Is this the right/,
  ],
  ["# A rig\nformat = 1", /this is TOML, and a JSON file is needed/],
])("JSON %j is refused", (text, message) => {
  expect(refusalOf(() => json(text))).toMatch(message);
});

test.each([
  ["format = 1\n[adc]\nrange_V = 1,8", /a.toml, line 3: "range_V = 1,8" is not valid TOML/],
  ['format = 1\n[adc]\nrange_V = "1.8 V"', /a.toml: adc.range_V must be a number, not "1.8 V"/],
  ["format = 1\n[adc]\nrange_V = nan", /must be a number, not NaN/],
  ['{"format": 1}', /this is JSON, and a TOML file is needed/],
])("TOML %j is refused", (text, message) => {
  expect(refusalOf(() => toml(text))).toMatch(message);
});

test("nesting and size are limited", () => {
  for (const depth of [40, 50_000]) {
    const nested = "[".repeat(depth) + "]".repeat(depth);
    expect(refusalOf(() => json(nested))).toMatch(/32 levels/);
    expect(refusalOf(() => toml(`a = ${nested}`))).toMatch(/nested/);
  }
  expect(refusalOf(() => json(" ".repeat(4_000_001)))).toMatch(/4 MB/);
});

test("any other document gets a one-line message that names the file", () => {
  const texts = fc.oneof(fc.json(), fc.string({ unit: fc.constantFrom(...'{}[]":,=.\n\\/*a1 ') }));
  const property = fc.property(texts, (text) => {
    expect(refusalOf(() => json(text))).toMatch(/^.*a\.json.*$/);
    expect(refusalOf(() => toml(text))).toMatch(/^.*a\.toml.*$/);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("a name is a built-in file or a path", () => {
  const find = (name: string) => findFile(name, "cells", ".json", "--cell");
  const own = fileWith("{}");
  expect(find("Panasonic-18650PF")).toMatch(/boards.cells.panasonic-18650pf\.json$/);
  expect(find(own)).toBe(own);
  expect(refusalOf(() => find("panasonic18650"))).toMatch(
    /^--cell: .* Did you mean panasonic-18650pf\? The built-in cells/,
  );
});
