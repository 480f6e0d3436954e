import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readSpeeds } from "../../../../host/formats/protocols/speeds.ts";
import { fileWith, refusalOf } from "../../../files.ts";
import { hasSharedData, sharedData } from "../../../shared-data.ts";

const read = (text: string) => readSpeeds(fileWith(text), () => {});

test.each([
  ["cycSecs,cycMps,cycGrade\n0,0,0\n1,10,0\n2,5,0\n", 10],
  ["Time / s;Speed / km/h\n0;0\n1;36,0\n2;18,0\n", 10],
  ["FTP.TXT Federal Test Procedure\nTest Time, secs\tTarget Speed, mph\n0\t0.0\n1\t25.0\n2\t12.5\n", 11.176],
  ["time,speed\n[s],[m/s]\n0,0\n1,10\n2,5\n", 10],
  ["Time (s),Acceleration (m/s2),Speed (m/s)\n0,1,0\n1,2,10\n2,3,5\n", 10],
])("%j is read", (text, peak) => {
  const { time_s, speed_m_s } = read(text);
  expect([...time_s]).toEqual([0, 1, 2]);
  expect([...speed_m_s]).toEqual([0, peak, peak / 2].map((speed) => expect.closeTo(speed, 9)));
});

test.each([
  ["time,speed\n0,0\n1,10\n", /no column of speeds in km\/h, mph or m\/s/],
  ["time,mph\n0,0\n1,10\n1,5\n", /line 4: the time goes from 1 s to 1 s/],
  ["time,mps\n0,0\n1,130\n", /line 3: 130 m\/s is no car's speed/],
  ["time,mps\n0,0\n1,0\n", /never moves/],
])("%j is refused", (text, message) => expect(refusalOf(() => read(text))).toMatch(message));

test("times that have lost their last zeros are mended, with a warning", () => {
  const warnings: string[] = [];
  const rows = Array.from({ length: 120 }, (_, at) => `${`${at}`.replace(/0+$/, "")},${at % 7}\n`);
  const { time_s } = readSpeeds(fileWith(`cycSecs,cycMps\n${rows.join("")}`), (message) => warnings.push(message));
  expect([...time_s]).toEqual([...rows.keys()]);
  expect(warnings).toEqual([expect.stringMatching(/line 2 and on: times have lost their last zeros/)]);
});

test("any table gives rising times and a car's speeds, or a message", () => {
  const cell = fc.oneof(fc.integer({ min: -2, max: 150 }), fc.constantFrom("", "x", "1e999", "0,5", '"'));
  fc.assert(
    fc.property(fc.array(fc.array(cell, { maxLength: 3 }), { maxLength: 5 }), (rows) => {
      refusalOf(() => {
        const { time_s, speed_m_s } = read(`time,kph\n${rows.join("\n")}\n`);
        expect(time_s.every((now_s, row) => now_s > (time_s[row - 1] ?? -Infinity))).toBe(true);
        expect(speed_m_s.every((speed) => speed >= 0 && speed <= 120)).toBe(true);
      });
    }),
    { seed: 1, numRuns: 100 },
  );
});

describe.skipIf(!hasSharedData)("the EPA's schedule", () => {
  test("FTP-75 lasts 1874 s and covers 17.77 km", () => {
    const { time_s, speed_m_s } = readSpeeds(sharedData("cells/drive-cycles/ftp75-speed.csv"), () => {});
    expect([...time_s]).toEqual([...Array(1875).keys()]);
    expect(speed_m_s.reduce((sum, speed) => sum + speed) / 1000).toBeCloseTo(17.77, 2);
  });
});
