import { expect, it } from "vitest";
import { rms } from "../../../host/common/numbers.ts";
import { loadRig } from "../../../host/formats/rigs/rigs.ts";
import { buildBoost } from "../../../host/runner/boost-plant.ts";
import { fullCell } from "../../rigs.ts";

const PICO = loadRig("boost-pico", "boost");

/** Conversions of a pin that stands at this many ideal steps. */
function codesAt(steps: number, noise_steps: number, count: number) {
  const sensors = { ...PICO.sensors, current: { offset_V: (steps * 3.3) / 4096, gain: -0.6 } };
  const rig = { ...PICO, sensors, adc: { ...PICO.adc, noise_steps } };
  const { plant } = buildBoost({ rig, cells: [fullCell()], socs: [0.8], seed: 1 });
  return Array.from({ length: count }, () => plant.input(0));
}

it("has the RP2040's 8.7 effective bits", () => {
  const noise_steps = rms(codesAt(2048, PICO.adc.noise_steps, 50_000).map((code) => code - 2048));
  expect(12 - Math.log2(noise_steps * Math.sqrt(12))).toBeCloseTo(8.7, 1);
});

it.each([512, 1536, 2560, 3584])("shows a DNL of 8.9 at code %i in a histogram, and none beside it", (wide) => {
  const codes = codesAt(wide, 60, 400_000);
  const histogram = new Uint32Array(4096);
  for (const code of codes) histogram[code]!++;
  const count = (code: number) => histogram[code]!;
  const usual = [-5, -4, -3, 3, 4, 5].reduce((sum, away) => sum + count(wide + away) / 6, 0);
  expect(Math.abs(count(wide) / usual - 1 - 8.9)).toBeLessThan(0.4);
  expect(Math.abs(count(wide + 1) / usual - 1)).toBeLessThan(0.1);
});

it("keeps its range", () => {
  expect([0, 1024, 4090].flatMap((steps) => codesAt(steps, 0, 1))).toEqual([0, 1024, 4090]);
});
