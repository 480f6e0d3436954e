import { expect, test } from "vitest";
import { didYouMean, likelyMeant } from "../../../host/formats/suggest.ts";

const KNOWN = ["fast", "ecm", "sim", "capacity_Ah", "r0_ohm", "Thickness [m]"];

test.each([
  ["fats", "fast"],
  ["emc", "ecm"],
  ["SIM", "sim"],
  ["capcaityAh", "capacity_Ah"],
  ["capacity", "capacity_Ah"],
  ["r0_milliohm", "r0_ohm"],
  ["Thickness", "Thickness [m]"],
  ["thickness (micrometres)", "Thickness [m]"],
  ["slow", undefined],
  ["", undefined],
  ["fast".repeat(1000), undefined],
])("case %#", (typed, meant) => expect(likelyMeant(typed, KNOWN)).toBe(meant));

test("the question goes before a remedy, or is left out", () => {
  expect([didYouMean("smi", KNOWN), didYouMean("smi", [])]).toEqual(["Did you mean sim? ", ""]);
});
