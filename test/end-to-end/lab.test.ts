import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { simulatedId } from "../../host/runner/simulated-id.ts";
import { cellrig, scratch, start } from "../cli.ts";
import { cellrigHere } from "../in-process.ts";
import { columnsOf, eventsOf, trueDraw, wrongRows } from "../lab-folders.ts";
import { emulated, eventually, hasSocat } from "../pty.ts";

/** A folder with the lab's files in a subfolder, so that their paths differ from the command's. */
function labIn(files: Record<string, string>) {
  const cwd = scratch();
  mkdirSync(join(cwd, "plans"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, "plans", name), text);
  return { cwd };
}

const channels = (keys: Record<string, string>) =>
  Object.entries(keys)
    .map(([name, lines]) => `[[channel]]\nname = "${name}"\n${lines}\n`)
    .join("");
const steps = (...texts: string[]) => `steps = ${JSON.stringify(texts)}`;
const LAB = ["lab", "plans/lab.toml", "--out", "out", "--json"];
/** A controller in plain Node, which starts faster than a module. */
const controller = (answer: string) => `require("readline").createInterface(process.stdin).on("line", (line) => {
  const { time_s } = JSON.parse(line);
  console.log(JSON.stringify(${answer}));
});`;

it.each([
  [
    steps("Charge at 9 A for 1 s"),
    /^error: plans.lab.toml, channel "last": step: "Charge at 9 A for 1 s" charges at 9 A/,
  ],
  [`supply = "s"\n${steps("Charge at 2 A for 1 s")}`, /takes up to 2 A, which is more than the budget of 1 A/],
])("a lab checks the whole file before anything starts: %#", async (keys, why) => {
  const first = 'controller = "node c.cjs"';
  const place = labIn({
    "c.cjs": controller("{ current_A: 0 }"),
    "lab.toml": `[[supply]]\nname = "s"\nbudget = 1\n${channels({ first, last: keys })}`,
  });
  const { status, stdout, stderr } = await cellrigHere(LAB, place);
  expect([status, stdout, existsSync(join(place.cwd, "out"))]).toEqual([2, "", false]);
  expect(stderr).toMatch(why);
});

describe.concurrent("cellrig lab", () => {
  it("gives a channel the bytes of cycle, whatever befalls the others", async () => {
    const protocol = "Discharge at 1 A for 20 s\nRun pulses.csv";
    const place = labIn({
      "p.txt": protocol,
      "pulses.csv": "Test Time / s,Current / A\n0,1\n1,-2\n2,0\n",
      // Stands for a bug in cellrig that one channel meets.
      "bug.cjs": `const { stringify } = JSON;
        JSON.stringify = (...args) => (args[0]?.settings?.channel === "cursed" ? null.x : stringify(...args));`,
      "bad.cjs": controller("time_s < 3 ? { current_A: -1 } : null.x"),
      "lab.toml": `ports = []\n[defaults]\nprotocol = "p.txt"\nsoc = 0.6\n${channels({
        good: "",
        hot: 'inject = "overheat@2"',
        unplugged: 'board = "./no-port"',
        unknown: 'board = "e660000000000001"',
        buggy: 'controller = "node bad.cjs"',
        cursed: "",
      })}`,
    });
    const env = { NODE_OPTIONS: `--require ${JSON.stringify(join(place.cwd, "plans", "bug.cjs"))}` };
    const { status, json, stderr } = await cellrig(LAB, { ...place, env });
    expect(json.runs.map(({ name, run, status, fault }: any) => [name, run, status, fault?.name])).toEqual([
      ["good", join("out", "good"), "complete", undefined],
      ["hot", join("out", "hot"), "faulted", "over-temperature"],
      ["unplugged", null, "faulted", "not-started"],
      ["unknown", null, "faulted", "not-started"],
      ["buggy", join("out", "buggy"), "faulted", "controller-failed"],
      ["cursed", null, "faulted", "bug"],
    ]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/fault: unknown: not-started. The board e660000000000001 was not found/);
    await cellrig(["cycle", "plans/p.txt", "--soc", "0.6", "--out", "alone"], place);
    const read = (...path: string[]) => readFileSync(join(place.cwd, ...path), "utf8");
    for (const file of ["cell-1.bdf.csv", "cell-1.truth.csv"])
      expect(read("out", "good", file)).toBe(read("alone", file));
    expect(JSON.parse(read("out", "good", "run.json")).settings.channel).toBe("good");
    expect(read("out", "hot", "report.html")).toContain("over-temperature");
  });

  it("keeps the true current of every kind of program within a supply's budget", async () => {
    const rig = readFileSync("boards/rigs/linear.toml", "utf8").replace(
      "truth_period_s = 1 ",
      "truth_period_s = 0.05 ",
    );
    const place = labIn({
      "rig.toml": rig,
      "pulses.csv": "Test Time / s,Current / A\n0,-2\n2,1.3\n4,0.5\n6,0\n",
      "greedy.cjs": controller("time_s < 8 ? { current_A: 9 } : { done: true }"),
      "lab.toml": `[[supply]]\nname = "s"\nbudget = "3A"\n[defaults]\nsupply = "s"\nrig = "rig.toml"\nsoc = 0.5\n${channels(
        {
          cccv: steps("Charge at 2 A until 3.73 V", "Hold at 3.73 V for 100 s"),
          late: steps("Discharge at 1 A for 3 s", "Charge at 1.5 A for 10 s", "Rest for 2 s"),
          profile: 'profile = "pulses.csv"',
          greedy: 'controller = "node greedy.cjs"\nshare = "1.2A"',
          power: steps("Charge at 5 W for 5 s"),
          hold: steps("Hold at 4.2 V for 3 s"),
          drain: steps("Discharge at 2 A for 5 s"),
        },
      )}`,
    });
    const { status, json, stderr } = await cellrig(LAB, place);
    expect(status, stderr).toBe(0);
    const folder = (name: string) => join(place.cwd, "out", name);
    const draw = trueDraw(json.runs.map(({ name }: any) => folder(name)));
    const peak_A = Math.max(...draw.map(({ current_A }) => current_A));
    expect(peak_A).toBeLessThan(3.02);
    expect(peak_A).toBeGreaterThan(2.8);
    expect(Math.max(...columnsOf(folder("greedy"), "truth", "current_A")[0]!)).toBeCloseTo(1.2, 1);

    // The profile ran on what the tapering hold gave back.
    expect(trueDraw([folder("profile")])[0]?.lab_s).toBeLessThan(json.runs[0].board_time_s - 10);
    // A step that waited is whole, and a discharge waited for nothing.
    const [, charge, rest] = json.runs[1].steps;
    expect(charge.start_s).toBeGreaterThan(10);
    expect(charge.duration_s).toBeCloseTo(10, 1);
    expect(charge.charge_Ah * 3600).toBeCloseTo(15, 1);
    expect(rest.duration_s).toBe(2);
    expect(eventsOf(folder("drain")).some(({ message }) => /Waiting/.test(message))).toBe(false);
    expect(stderr).not.toMatch(/fell behind/);
  });

  it("runs on beside a silent controller, and stops every channel on Ctrl-C", async () => {
    const place = labIn({
      "silent.cjs": `${controller("{ current_A: -1 }").replace("console.log", "if (time_s < 1) console.log")}`,
      "lab.toml": `[[supply]]\nname = "s"\nbudget = 1\n[defaults]\nsupply = "s"\nsoc = 0.5\n${channels({
        silent: 'controller = "node silent.cjs"\nshare = 0\nperiod = "1s"',
        a: steps("Charge at 1 A for 1 hour"),
        b: steps("Rest for 3 s", "Charge at 1 A for 1 hour"),
      })}`,
    });
    const { child, done } = start([...LAB, "--realtime"], place);
    const events = join(place.cwd, "out", "b", "events.jsonl");
    await eventually(() => existsSync(events) && readFileSync(events, "utf8").includes("Waiting"));
    child.kill("SIGINT");
    const { status, json } = await done;
    expect([status, ...json.runs.map((run: any) => run.status)]).toEqual([
      130,
      "interrupted",
      "interrupted",
      "interrupted",
    ]);
    expect(wrongRows(join(place.cwd, "out", "b"), 3)).toBe(0);
  });
});

describe.skipIf(!hasSocat).concurrent("a lab on serial ports (needs socat)", () => {
  it("finds its boards by id, and resumes after a crash within the budget and with no fault cleared", async () => {
    const boards = await Promise.all(
      ["91", "92"].map((seed) => emulated("--rig", "linear", "--soc", "0.5", "--seed", seed)),
    );
    const onSupply = (seed: number) => `board = "${simulatedId("sim", seed)}"\nsupply = "s"`;
    const place = labIn({
      "lab.toml": `ports = ${JSON.stringify(boards.map(({ hostEnd }) => hostEnd))}
[[supply]]\nname = "s"\nbudget = 1.5\n[defaults]\nclear_fault = true\n${steps("Charge at 1 A for 4 s")}\n${channels({
        a: onSupply(92),
        b: `${onSupply(91)}\n${steps("Rest for 1 s", "Charge at 1 A for 4 s")}`,
        done: "",
        hot: 'inject = "overheat@1"',
      })}`,
    });
    const folder = (name: string) => join(place.cwd, "out", name);
    const has = (name: string, text: string) =>
      existsSync(join(folder(name), "events.jsonl")) &&
      eventsOf(folder(name)).some(({ message }) => message.includes(text));
    const first = start(LAB, place);
    const armed = () => ["a", "b"].find((name) => has(name, "clock"));
    await eventually(() => armed() && has("done", "Run") && has("hot", "Run"));
    first.child.kill("SIGSTOP");
    const rival = await cellrig(["resume", "out"], place);
    first.child.kill("SIGKILL");
    expect(rival.stderr).toMatch(/in use/);
    await first.done;
    expect((await cellrig(["resume", join("out", armed()!)], place)).stderr).toMatch(/shares the supply/);

    const { status, json, stderr } = await cellrig(["resume", "out", "--json"], place);
    expect(
      json.runs.map((run: any) => run.status),
      stderr,
    ).toEqual(["complete", "complete", "complete", "faulted"]);
    expect([status, json.runs[3].fault.message]).toEqual([3, expect.stringMatching(/over-temperature.*--clear-fault/)]);
    const charging = ["a", "b"].map((name) => {
      const [unix, currents, net] = columnsOf(folder(name), "bdf", "unix_s", "current_A", "net_Ah");
      expect(net!.at(-1)! * 3600).toBeCloseTo(4, 0);
      return unix!.flatMap((end_s, row) => (currents![row]! > 0.5 ? [(end_s + unix![row - 1]!) / 2] : []));
    });
    // The middle of each row with current is well away from any of the other channel's.
    expect(Math.min(...charging[0]!.flatMap((a_s) => charging[1]!.map((b_s) => Math.abs(a_s - b_s))))).toBeGreaterThan(
      0.5,
    );
  });
});
