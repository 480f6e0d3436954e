import fc from "fast-check";
import { expect, test } from "vitest";
import { formatDuration, formatQuantity, parseQuantity } from "../../../host/formats/quantity.ts";
import type { Unit } from "../../../host/formats/units.ts";
import { refusalOf } from "../../files.ts";

test.each<[string, Unit, number]>([
  ["100mHz", "Hz", 0.1],
  ["1MHz", "Hz", 1e6],
  ["1 khz", "Hz", 1000],
  ["2KHz", "Hz", 2000],
  ["1e3", "Hz", 1000],
  ["50ma", "A", 0.05],
  ["9 MA", "A", 0.009],
  ["20µA", "A", 2e-5],
  ["20uA", "A", 2e-5],
  ["−1,68 A", "A", -1.68],
  ["0.5C", "A", 1.5],
  ["C/50", "A", 0.06],
  ["-2c", "A", -6],
  ["0,100", "V", 0.1],
  ["4.200 V", "V", 4.2],
  ["35mOhm", "ohm", 0.035],
  ["35 m\u2126", "ohm", 0.035],
  ["1 kΩ", "ohm", 1000],
  ["2 megaohm", "ohm", 2e6],
  ["10min", "s", 600],
  ["1.5 Hours", "s", 5400],
  ["2d", "s", 172800],
  ["20 milliseconds", "s", 0.02],
  ["2900mAh", "Ah", 2.9],
  ["4.5W", "W", 4.5],
  ["25 °C", "degC", 25],
  ["273.15K", "degC", 0],
  ["80%", "fraction", 0.8],
])("%s as %s is %d", (text, unit, value) => {
  expect(parseQuantity(text, unit, "--x", 3)).toBe(value);
});

test.each<[string, Unit, RegExp]>([
  ["1,000Hz", "Hz", /ambiguous. Write 1000 or 1.000/],
  ["100MHZ", "Hz", /milli or mega/],
  ["35 MΩ", "ohm", /milli or mega/],
  ["1C", "A", /no cell capacity/],
  ["10m", "s", /is not a time/],
  ["5V", "A", /^--x: "5V" is not a current/],
  ["", "V", /is not a voltage/],
  ["1e999", "V", /is not a voltage/],
  ["0x10", "V", /is not a voltage/],
])("%s as %s is refused", (text, unit, message) => {
  expect(refusalOf(() => parseQuantity(text, unit, "--x"))).toMatch(message);
});

test("quantities and durations are written as people write them", () => {
  const cases: [number, string][] = [
    [1.68, "A"],
    [0.1, "Hz"],
    [0.03521, "ohm"],
    [0.9997, "A"],
    [0, "V"],
    [-2e-5, "A"],
    [7200, "s"],
    [0.8, "fraction"],
  ];
  expect(cases.map(([value, unit]) => formatQuantity(value, unit)).join("|")).toBe(
    "1.68 A|100 mHz|35.2 mΩ|1 A|0 V|-20 µA|7200 s|80 %",
  );
  expect([0.25, 12.54, 59.99, 250, 3599.7, 7500, 273600].map(formatDuration).join("|")).toBe(
    "250 ms|12.5 s|1 min|4 min 10 s|1 h|2 h 5 min|3 d 4 h",
  );
});

test("what is written reads back", () => {
  const units = fc.constantFrom<Unit>("Hz", "A", "V", "W", "s", "ohm", "Ah", "degC", "fraction");
  const property = fc.property(fc.double({ min: -9, max: 5.9, noNaN: true }), units, (exponent, unit) => {
    expect(parseQuantity(formatQuantity(10 ** exponent, unit, 9), unit, "--x") / 10 ** exponent).toBeCloseTo(1, 7);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("any text gives a finite number or a message that names the option", () => {
  const texts = fc.string({ unit: fc.constantFrom(..."019.,eE-+/ CmkA") });
  const property = fc.property(texts, (text) => {
    expect(refusalOf(() => expect(Number.isFinite(parseQuantity(text, "A", "--x", 3))).toBe(true))).toMatch(
      /^(--x: |$)/,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
