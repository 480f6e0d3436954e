import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boardStep } from "../../../../host/experiments/cycle/board-steps.ts";
import { checkStep } from "../../../../host/experiments/cycle/check.ts";
import { forecast } from "../../../../host/experiments/cycle/forecast.ts";
import { readProtocol } from "../../../../host/formats/protocols/protocol.ts";
import { linearRig, profileText } from "../../../cycling.ts";
import { fileWith } from "../../../files.ts";
import { fullCell } from "../../../rigs.ts";

function check(steps: string[], { soc = 0.8, rig = linearRig(), ends = {}, warn = (_: string) => {} } = {}) {
  const protocol = readProtocol({ steps, openEnded: Object.keys(ends).length > 0 }, 3.35, () => {});
  for (const step of protocol.distinct) checkStep(rig, fullCell(), step);
  return forecast(rig, fullCell(), protocol, soc, ends, warn);
}

describe("the check of a protocol", () => {
  it.each([
    ["Charge at 1.1C for 1 s", /3.685 A.*max_charge_A/],
    ["Discharge at 2C for 1 s", /6.7 A.*rig linear/],
    ["Charge at 1 A until 4.3 V", /4.3 V, beyond the limits/],
    ["Discharge at 1 A until 2.4 V", /2.4 V, beyond the limits/],
    ["Hold at 4.26 V for 1 s", /beyond the limits/],
    ["Discharge at 4.5 A until 2.5 V", /headroom.*4.065 A/],
    ["Discharge at 14 W until 2.8 V", /headroom/],
    ["Discharge at 20 W for 1 s", /above the limit/],
    ["Charge at 14 W for 1 s", /max_charge_A/],
    ["Discharge at 0.55 Ohm for 1 s", /headroom/],
    ["Rest for 1 ms", /from 5 ms/],
    ["Rest for 300 days", /240 d/],
    ["Rest for 1 s (1 ms period)", /period/],
    [`Run ${fileWith(profileText([1, -8.1]), "p.csv")}`, /8.1 A.*scaled by/],
  ])("refuses %s, however late it comes", (step, message) => {
    expect(() => check(["Rest for 1 h", step])).toThrow(new RegExp(`^--step 2: .*${message.source}`));
  });

  it("refuses a voltage that the supply cannot reach", () => {
    const rig = linearRig({ charger: { supply_V: 4.25 } });
    expect(() => check(["Charge at 1 A until 4.2 V"], { rig })).toThrow(/headroom to charge to 4.15 V/);
  });

  it("judges a pulse's headroom by the state that earlier steps leave", () => {
    const pulse = "Discharge at 5 A for 1 s";
    expect(check([pulse])).toBe(1);
    expect(() => check(["Discharge at 1 A until 3.1 V", pulse])).toThrow(/^--step 2: .*headroom/);
    expect(check(["Discharge at 1 A until 3.1 V", "Charge at 1 A for 2 h", pulse])).toBeGreaterThan(7200);
  });

  it.each(["Rest", "Charge at 1 A"])("refuses '%s' until a lower SOC", (step) => {
    expect(() => check([step], { ends: { until_soc: 0.5 } })).toThrow(/never ends/);
  });

  it.each([
    // 1C for 9 minutes is 15 points, and 184 mV across the cell: it reaches 4.25 V at an SOC of 0.866.
    [0.7, "", {}, undefined],
    [0.8, "", {}, /^--step.* may meet the cell's limit of 4.25 V about 3 min 5\d s into .* SOC of about 0.80/],
    [0.8, " until > 4.2 V", {}, undefined],
    [0.8, " until < 3 V", {}, /limit of 4.25 V/],
    [0.8, "", { duration_s: 200 }, undefined],
  ])("warns only of a profile that meets a limit: from SOC %f%s, %o", (soc, until, ends, message) => {
    const warnings: string[] = [];
    check([`Run ${fileWith(profileText([3.35], 540))}${until}`], { soc, ends, warn: (text) => warnings.push(text) });
    expect(warnings).toEqual(message ? [expect.stringMatching(message)] : []);
  });

  it("goes on to check the steps after a profile that may meet a limit", () => {
    const steps = [`Run ${fileWith(profileText([3.35], 540))} until < 3 V`, "Charge at 1 A"];
    expect(() => check(steps, { ends: { until_soc: 0.5 } })).toThrow(/never ends/);
  });

  it("foresees the run's length", () => {
    expect(check(["Discharge at 1C"], { ends: { until_soc: 0.5 } })).toBeCloseTo(0.3 * 3600, 6);
    expect(check(["Hold at 4 V"], { ends: { duration_s: 9000 } })).toBeCloseTo(9000, 6);
    expect(check(["Repeat 1000000 times:", "Rest for 2 s", "End"])).toBeCloseTo(2e6, 0);
  });
});

it("gives the board holds that it can follow, on the profile's own clock and with its charge", () => {
  const row = fc.record({
    ms: fc.oneof(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 3000 })),
    current_A: fc.integer({ min: -5, max: 5 }),
  });
  const property = fc.property(fc.array(row, { minLength: 5, maxLength: 60 }), (rows) => {
    const time_s = new Float64Array(rows.length + 1);
    for (const [index, { ms }] of rows.entries()) time_s[index + 1] = time_s[index]! + ms / 1000;
    const length_s = time_s.at(-1)!;
    const profile: any = { time_s, current_A: [...rows.map(({ current_A }) => current_A), 0], length_s };
    const {
      rows: [first, action],
      holds,
    } = boardStep({
      mode: "profile",
      profile,
      duration_s: length_s,
      value: 0,
      until: {},
      text: "",
      where: "",
    });
    const ends = [{ frames: first!.value, value: action!.value }, ...(holds as any)];
    const frames = ends.map((hold, index) => hold.frames - (ends[index - 1]?.frames ?? 0));
    expect(ends.at(-1).frames).toBe(Math.round(length_s / 0.005));
    expect(Math.min(...frames.slice(0, -1))).toBeGreaterThanOrEqual(4);
    // Each edge moves by up to half a frame.
    const charge_As = ends.reduce((sum, { value }, index) => sum + (value / 1e6) * frames[index]! * 0.005, 0);
    const wanted_As = rows.reduce((sum, { ms, current_A }) => sum + (ms / 1000) * current_A, 0);
    expect(Math.abs(charge_As - wanted_As)).toBeLessThanOrEqual(0.025 * ends.length + 1e-9);
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});
