import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  holdsOf,
  type ProfileSign,
  parseProfileSign,
  readProfile,
} from "../../../../host/formats/protocols/profile.ts";
import { fileWith, refusalOf } from "../../../files.ts";
import { hasSharedData, sharedData } from "../../../shared-data.ts";

const BDF = "Test Time / s,Current / A\n";

function read(text: string, sign?: ProfileSign) {
  const warnings: string[] = [];
  const profile = readProfile(fileWith(text), { sign }, (message) => warnings.push(message));
  const holds = (duration_s = profile.length_s) => [...holdsOf(profile, duration_s)].map(Object.values);
  return { profile, holds, warnings: warnings.join("\n") };
}

test.each([BDF, "TEST TIME/S;CURRENT/A\n", "test_time_second,current_ampere\n"])("%j needs no sign", (header) => {
  const text = `${header}${"0,2\n5,0\n".replaceAll(",", header.includes(";") ? ";" : ",")}`;
  expect(read(text).holds()).toEqual([[0, 5, 2]]);
  expect(refusalOf(() => read(text, "discharge"))).toMatch(/Leave out --profile-sign/);
});

test.each(["", "time_s,current_A\n", "# Time [s], Current [A]\n", "Test Time (s),Current (A)\n"])(
  "%j needs a sign",
  (header) => {
    const text = `${header}0,2\n5,0\n`;
    expect(refusalOf(() => read(text))).toMatch(/--profile-sign charge.*--profile-sign discharge/);
    expect(read(text, "charge").holds()).toEqual([[0, 5, 2]]);
    expect(read(text, "discharge").holds()).toEqual([[0, 5, -2]]);
  },
);

test("a row holds until the next, the later of two at one time wins, and the last marks the end", () => {
  const { profile, holds, warnings } = read(`${BDF}100,1\n102,9\n102,-2\n105,3\n`);
  expect(holds()).toEqual([
    [0, 2, 1],
    [2, 5, -2],
  ]);
  expect(holds(8)).toEqual([
    [0, 2, 1],
    [2, 5, -2],
    [5, 7, 1],
    [7, 8, -2],
  ]);
  expect(profile).toMatchObject({ start_s: 100, length_s: 5, lowest_A: -2, highest_A: 1 });
  expect(profile.time_s).toHaveLength(4);
  expect(warnings).toMatch(/line 5: the last row marks the end, so its 3 A is never applied/);
});

test("times that go back or stand still, and unknown signs, are refused", () => {
  expect(refusalOf(() => read(`${BDF}0,1\n2,1\n1,1\n`))).toMatch(/line 4: the time goes back/);
  expect(refusalOf(() => read(`${BDF}0,1\n`))).toMatch(/never advances/);
  expect(refusalOf(() => parseProfileSign("+"))).toMatch(/--profile-sign: .*charge or discharge/);
  expect(refusalOf(() => parseProfileSign("dischrage"))).toMatch(/Did you mean discharge\?/);
});

test.each([BDF, "# time [s],current [A]\n"])("a bad cell in the first row under %j is named", (header) => {
  for (const row of ["0,NaN", "0,", ",1"])
    expect(refusalOf(() => read(`${header}${row}\n1,1\n2,1\n`, "charge"))).toMatch(/line 2: .* is (empty|"NaN")/);
});

test("holds tile any duration, and whole passes carry the charge of the rows", () => {
  const row = fc.tuple(fc.nat(30), fc.integer({ min: -5000, max: 5000 }));
  fc.assert(
    fc.property(fc.array(row, { maxLength: 20 }), fc.integer({ min: 1, max: 4 }), (more, passes) => {
      const rows: [tenths: number, current_mA: number][] = [[1, 7], ...more];
      let tenths = 0;
      const lines = [...rows, [0, 0] as const].map(([length, current_mA]) => {
        tenths += length;
        return `${(tenths - length) / 10},${current_mA}\n`;
      });
      const holds = read(`time_s,current_mA\n${lines.join("")}`, "discharge").holds((passes * tenths) / 10);
      expect(holds.map(([start_s]) => start_s)).toEqual([0, ...holds.slice(0, -1).map(([, end_s]) => end_s)]);
      expect(holds.at(-1)?.[1]).toBe((passes * tenths) / 10);
      const charge_C = holds.reduce((sum, [start_s, end_s, current_A]) => sum + (end_s - start_s) * current_A, 0);
      expect(charge_C).toBeCloseTo((-passes * rows.reduce((sum, [length, mA]) => sum + length * mA, 0)) / 1e4, 8);
    }),
    { seed: 4, numRuns: 60 },
  );
});

describe.skipIf(!hasSharedData)("measured profiles", () => {
  const open = (name: string, sign?: ProfileSign) => readProfile(sharedData(`cells/${name}`), { sign }, () => {});

  test("the drive cycles have their official lengths, and draw 8.1 A at most", () => {
    for (const [name, length_s] of [
      ["udds", 1369],
      ["us06", 600],
    ] as const) {
      const profile = open(`drive-cycles/${name}-current.csv`, "discharge");
      expect(profile.length_s).toBe(length_s);
      expect(profile.lowest_A).toBeCloseTo(-8.1, 2);
    }
    expect(refusalOf(() => open("drive-cycles/udds-speed.csv", "charge"))).toMatch(/found no (time|current) column/);
  });

  test("a recorded drive cycle carries the charge that its cycler counted", () => {
    const profile = open("panasonic-18650pf/us06-25c.csv");
    let charge_Ah = 0;
    for (const hold of holdsOf(profile, profile.length_s))
      charge_Ah += ((hold.end_s - hold.start_s) * hold.current_A) / 3600;
    expect(charge_Ah).toBeCloseTo(-2.58596, 2);
  });
});
