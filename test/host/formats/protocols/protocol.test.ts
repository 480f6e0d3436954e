import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { type ProtocolSource, readProtocol } from "../../../../host/formats/protocols/protocol.ts";
import { fileWith, refusalOf } from "../../../files.ts";

const CAPACITY_AH = 3;
const read = (source: ProtocolSource) => readProtocol(source, CAPACITY_AH, () => {});
const readFile = (text: string | Uint8Array) => read({ file: fileWith(text, "p.txt") });
/** "1:5 2:7" is a rest of 5 s in cycle 1, then one of 7 s in cycle 2. */
const order = (text: string, repeat?: number) =>
  [...read({ file: fileWith(text.replace(/R(\d+)/g, "Rest for $1 s")), repeat }).steps()]
    .map(({ cycle, duration_s }) => `${cycle}:${duration_s}`)
    .join(" ");

test.each<[string, string, number, number | undefined, object]>([
  ["Discharge at 1C for 0.5 hours", "current", -3, 1800, {}],
  ["Discharge at C/20 for 2 days", "current", -0.15, 172800, {}],
  ["Charge at 0.5 C for 45 minutes", "current", 1.5, 2700, {}],
  ["Charge at 2C/3 for 1e2s", "current", 2, 100, {}],
  ["Charge at 200mA for 10 m", "current", 0.2, 600, {}],
  ["Charge at 1e-1 A for 1 hr.", "current", 0.1, 3600, {}],
  ["Charge at 0,5 A for 1,5 h", "current", 0.5, 5400, {}],
  ["Discharge at 2 W for 1 hour or until 3 V", "power", -2, 3600, { below_V: 3 }],
  ["Discharge at 2 W until 3 V or for 1 hour", "power", -2, 3600, { below_V: 3 }],
  ["Discharge at 2 W until <3V or > 1 A", "power", -2, undefined, { below_V: 3, above_A: 1 }],
  ["Charge at 200 mW until 4.1V", "power", 0.2, undefined, { above_V: 4.1 }],
  ["Discharge at 4 Ohm until 3000 mV", "resistance", -4, undefined, { below_V: 3 }],
  ["Discharge at 1500 mOhm until 1 A", "resistance", -1.5, undefined, { below_A: 1 }],
  ["Hold at 4.1 V until 50mA", "voltage", 4.1, undefined, { below_A: 0.05 }],
  ["Hold at 3V for 1 h, or until C/50", "voltage", 3, 3600, { below_A: 0.06 }],
  ["Rest for 10 minutes", "rest", 0, 600, {}],
  ["Rest for 1 h or until > 3.5 V", "rest", 0, 3600, { above_V: 3.5 }],
  ["Discharge at 0 A for 20 ms", "rest", 0, 0.02, {}],
])("%s, in any letter case", (text, mode, value, duration_s, until) => {
  // In capitals, "mOhm" could be megohms.
  for (const written of [text, text.toLowerCase(), text.toUpperCase().replace("MOHM", "MILLIOHM")]) {
    const expected = { text: written, where: "--step", mode, value, duration_s, until, number: 1, cycle: 1 };
    expect([...read({ steps: [written] }).steps()]).toEqual([expected]);
  }
});

test("a period is read apart from the duration", () => {
  const [step] = read({ steps: ["Rest for 10 minutes (5 minute period)"] }).distinct;
  expect(step).toMatchObject({ duration_s: 600, period_s: 300 });
});

test.each([
  ["Dischrge at 1C for 1 h", 'Did you mean "Discharge"?'],
  ["Charge at 1C untill 4.2 V", 'Did you mean "until"?'],
  ["Charge at 1C to 4.2 V", 'Did you mean "until"?'],
  ["Charge at 1C for 1 h or untl 4.2 V", 'Did you mean "until"?'],
  ["Test Time / s,Current / A", "--profile"],
  ["Charge 1C for 1 h", 'needs "at"'],
  ["Charge at 1 for 1 h", "no unit"],
  ["Charge at 1C until 4.2", "no unit"],
  ["Charge at 1C until 50% SOC", "--until-soc"],
  ["Charge at 1C until 4.2 V and 1 A", "where a value belongs|is not a current"],
  ["Charge at -1 A for 1 h", "negative"],
  ["Charge at C/0 for 1 h", "is not a current"],
  ["Charge at 1,500 mA for 1 h", "ambiguous"],
  ["Charge at 4.2 V for 1 h", 'Write "Hold at 4.2 V"'],
  ["Hold at 1 A for 1 h", "which way"],
  ["Discharge at 0 Ohm for 1 h", "short"],
  ["Charge at 1C", 'never ends.*"until 4.2 V"'],
  ["Charge at 1C until C/50", "keeps the current constant"],
  ["Hold at 4.2 V until 4.1 V", "keeps the voltage constant"],
  ["Hold at 4.2 V until > -50 mA", "by its size"],
  ["Discharge at 1C until 2 W", "ends on a power"],
  ["Discharge at 1C until 3 V or 2.9 V", "twice"],
  ["Rest until 3.5 V", '"until < 3.5 V"'],
  ["Rest 10 minutes", "Rest for 10 minutes"],
  ["Rest for 0 s", "above zero"],
  ["Rest for 1 hour 30 minutes", "one time"],
  ["Rest for 1 fortnight", "is not a time"],
  ["Rest for 1 h at 25oC", "temperature"],
  ["Run US06 (W)", "Only current profiles"],
  ["Run missing.csv", "missing.csv: there is no such file"],
  ["Repeat 0 times", "from 1 to 1000000"],
  ["Repeat forever", "Repeat 3 times"],
  ["Repeat 3 times", "no steps|indent"],
  ["Repeat 3 times\nRest for 1 s", '"End"'],
  ["End", 'no "Repeat"'],
  ['["Rest for 1 s"', "never closed"],
  ['"Rest for 1 s"] * 3', "matching brackets"],
  ['["Rest for 1 s"] * n', "whole number"],
  ['pybamm.Experiment(["Rest for 1 s"], period="1 s")', "period="],
  [`Rest for ${"1".repeat(2000)} s`, "longer than 1000"],
  ["[".repeat(17), "16 deep"],
])("%s is refused with its line and a remedy", (text, remedy) => {
  expect(refusalOf(() => readFile(`# A test\n\n${text}\n`))).toMatch(new RegExp(`p\\.txt, line 3: .*(?:${remedy})`));
});

test("only the last step may be left to the caller to end", () => {
  expect(read({ steps: ["Rest for 1 s", "Discharge at 1C"], openEnded: true }).count).toBe(2);
  expect(refusalOf(() => read({ steps: ["Discharge at 1C", "Rest for 1 s"], openEnded: true }))).toMatch(
    /^--step 1: .*would not run/,
  );
});

test("steps come from exactly one source", () => {
  expect(refusalOf(() => read({}))).toMatch(/no steps.*--step/);
  expect(refusalOf(() => readFile("# nothing\n"))).toMatch(/p\.txt: it holds no steps/);
  expect(refusalOf(() => read({ steps: ["Rest for 1 s"], profile: "a.csv" }))).toMatch(/--step and --profile/);
});

test("a step or a program in a protocol's place is sent to its option", () => {
  expect(refusalOf(() => read({ file: "Discharge at C/2 until 3 V" }))).toMatch(/put --step before it/);
  expect(refusalOf(() => read({ file: "cool-charge.ts" }))).toMatch(/use --controller/);
});

test.each([
  ["R1\nR2", "1:1 1:2"],
  ["R1\nRepeat 2 times:\n  R2\n\n# note\n  R3 # more\nR4", "1:1 2:2 2:3 3:2 3:3 4:4"],
  ["REPEAT 2\nR1\nrepeat 2x\nR2\nend\nEnd repeat\nR3", "1:1 1:2 1:2 2:1 2:2 2:2 3:3"],
  ["Repeat 2 times\n\tRepeat 2 times\n\t\tR1\n\tEnd\n\tR2\nEnd", "1:1 1:1 1:2 2:1 2:1 2:2"],
  ["Repeat 2 times:\n  Repeat 2 cycles:\n    R1\n  R2", "1:1 2:1 3:2 4:1 5:1 6:2"],
  ["\"R1\",\n'R2', # why\n“R3”", "1:1 1:2 1:3"],
  ["1. R1;;\n- R2 // why", "1:1 1:2"],
  ['experiment = pybamm.Experiment(\n  [\n    ("R1",\n "R2"),\n  ]\n  * 2\n  + ["R3"]\n)', "1:1 1:2 2:1 2:2 3:3"],
  ['[("R1", "R2"), ("R3",)]', "1:1 1:2 2:3"],
  ['Repeat 2 times:\n  ["R1"] * 2\n  "R2",', "1:1 1:1 1:2 2:1 2:1 2:2"],
])("%j runs as %s", (text, expected) => {
  expect(order(text)).toBe(expected);
});

test("each pass of the whole starts a cycle", () => {
  expect(order("R1\nR2", 2)).toBe("1:1 1:2 2:1 2:2");
  expect(order("Repeat 2 times\n R1", 2)).toBe("1:1 2:1 3:1 4:1");
});

test("an indent that could belong either side of a repeat is refused", () => {
  expect(refusalOf(() => order("Repeat 2 times\n    R1\n  R2"))).toMatch(/line 3: its indent/);
  expect(refusalOf(() => order("Repeat 2 times\n    R1\n\tR2"))).toMatch(/line 3: its indent/);
});

test("a billion steps are counted and started without being unrolled, and more are refused", () => {
  const nested = (outer: number) => `Repeat ${outer} times\n Repeat 1000000 times\n  Rest for 1 s`;
  const protocol = readFile(nested(1000));
  expect([protocol.count, protocol.distinct.length, protocol.steps().next().value.number]).toEqual([1e9, 1, 1]);
  expect(refusalOf(() => readFile(nested(1001)))).toMatch(/more than 1000000000 steps/);
});

test("a file from Windows reads the same", () => {
  const text = "Repeat 2 times:\r\n\u00a0\u00a0Discharge\u00a0at 500 µA for 1 h\r\n";
  for (const bytes of [iconv.encode(text, "utf-16"), iconv.encode(text, "windows-1252")])
    expect([...readFile(bytes).steps()].map(({ value }) => value)).toEqual([-0.0005, -0.0005]);
});

test("a profile is found beside its protocol, with its own sign, scale and ends", () => {
  const file = fileWith(
    'Run "wait for me.csv" (positive discharges) scaled by 50% for 1 min or until < 3 V\nRun US06 (A)\nrun US06.csv',
  );
  for (const name of ["wait for me.csv", "US06.csv"]) writeFileSync(join(dirname(file), name), "0,2\n10,-1\n15,0\n");
  const [first, second, third] = read({ file, profileSign: "Charge" }).distinct;
  expect(first).toMatchObject({ duration_s: 60, until: { below_V: 3 }, profile: { lowest_A: -1, highest_A: 0.5 } });
  expect(second).toMatchObject({ mode: "profile", duration_s: 15, profile: { lowest_A: -1, highest_A: 2 } });
  expect(third).toMatchObject({ duration_s: 15 });
  expect(refusalOf(() => read({ file }))).toMatch(/line 2: .*US06\.csv: .*--profile-sign/);
});

type Tree = number | { times: number; items: Tree[] };
const { tree } = fc.letrec<{ tree: Tree }>((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    fc.integer({ min: 1, max: 99 }),
    fc.record({ times: fc.integer({ min: 1, max: 3 }), items: fc.array(tie("tree"), { minLength: 1, maxLength: 3 }) }),
  ),
}));

test("indents, End and Python brackets all unroll as plain repetition does", () => {
  const flat = (node: Tree): number[] =>
    typeof node === "number" ? [node] : Array(node.times).fill(node.items.flatMap(flat)).flat();
  const write = (node: Tree, block: (times: number, body: string) => string): string =>
    typeof node === "number"
      ? `"Rest for ${node} s",`
      : block(node.times, node.items.map((item) => write(item, block)).join("\n"));
  const styles = [
    (times: number, body: string) => `Repeat ${times} times:\n${body.replace(/^/gm, "  ")}`,
    (times: number, body: string) => `Repeat ${times} times\n${body.replace(/^/gm, "\t")}\nEnd`,
    (times: number, body: string) => `Repeat ${times} times\n${body}\nEnd`,
    (times: number, body: string) => `[${body}] * ${times} +`,
  ];
  fc.assert(
    fc.property(fc.array(tree, { minLength: 1, maxLength: 3 }), (nodes) => {
      const expected = nodes.flatMap(flat);
      const cycles = styles.map((style) => {
        const protocol = read({ steps: nodes.map((node) => write(node, style)) });
        const steps = [...protocol.steps()];
        expect(steps.map(({ duration_s }) => duration_s)).toEqual(expected);
        expect([protocol.count, steps.at(-1)?.number]).toEqual([expected.length, expected.length]);
        return steps.map(({ cycle }) => cycle).join();
      });
      expect(new Set(cycles).size).toBe(1);
    }),
    { seed: 4, numRuns: 60 },
  );
});

test("any run of words is refused as input, or gives steps with finite values and an end", () => {
  const words =
    'Charge at|Discharge at|Hold at|Rest|Repeat|End|for|or|until|<|>|1C|C/|2|0|-1|1e999|4.2 V|mA|W|Ohm|h|(|)|period|[|]|*|"|#|\n|\n ';
  const starts = ["", "Charge at 1C", "Hold at 4 V until", "Discharge at 2 W for", "Rest for 1 h"];
  const text = fc.tuple(
    fc.constantFrom(...starts),
    fc.array(fc.oneof(fc.constantFrom(...words.split("|")), fc.string({ maxLength: 2 })), { maxLength: 5 }),
  );
  fc.assert(
    fc.property(text, ([start, more]) => {
      const refusal = refusalOf(() => {
        for (const { value, duration_s, until } of read({ steps: [[start, ...more].join(" ")] }).distinct) {
          const ends = [duration_s ?? [], Object.values(until)].flat();
          expect(Number.isFinite(value) && ends.length > 0 && ends.every((end) => end > 0 && end < Infinity)).toBe(
            true,
          );
        }
      });
      expect(refusal).toMatch(/^$|--step/);
    }),
    { seed: 4, numRuns: 2000 },
  );
});
