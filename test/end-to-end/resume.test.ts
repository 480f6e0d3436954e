// Runs on `sim` that are stopped or torn and then resumed, against runs that were not.

import { cpSync, existsSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { BoardError, InputError } from "../../host/common/errors.ts";
import { openController } from "../../host/experiments/controllers/open-controller.ts";
import { runCycle } from "../../host/experiments/cycle/cycle.ts";
import type { CycleRequest } from "../../host/experiments/cycle/request.ts";
import { resumeCycle } from "../../host/experiments/cycle/resume.ts";
import { readProtocol } from "../../host/formats/protocols/protocol.ts";
import { requestStop } from "../../host/runs/locks/live.ts";
import { RunFolder } from "../../host/runs/run-folder.ts";
import { loadKernel } from "../../host/toolchain/kernel.ts";
import { writeReport } from "../../host/ui/reports/run.ts";
import { judge, lostLines, snapshotOf } from "../chaos/judge.ts";
import { scratch } from "../cli.ts";
import { benchOptions, calibrationOf, cycle, profileText } from "../cycling.ts";
import { fileWith } from "../files.ts";
import { COMPLETE, DESCRIPTION } from "../host/runs/sample-run.ts";
import { STEADY } from "../policies.ts";
import { newRun, tableRows } from "../rigs.ts";

const CURRENTS_A = [-1, 2, -3, 0.5, -2, 1.5, -0.5, 1];
const profile = fileWith(profileText(CURRENTS_A, 1.5));
const STEPS = [
  "Repeat 2 times:\n  Discharge at 2 A for 7 s\n  Charge at 1 A for 5 s",
  `Run ${profile} for 18 s`,
  "Discharge at 1 A for 30 s (1 minute period)",
];
const STEPS_S = [7, 5, 7, 5, 18, 30];
const NET_As = 2 * (-14 + 5) + 1.5 * [...CURRENTS_A, ...CURRENTS_A.slice(0, 4)].reduce((a, b) => a + b) - 30;
const protocol = readProtocol({ steps: STEPS }, 3.35, () => {});
const whole = await cycle(STEPS);
const calibrationFile = fileWith(JSON.stringify(calibrationOf(whole.run)));
rmSync(profile);

/** Ctrl-C, once a record has passed `at_s`. */
function stopAt(at_s: number) {
  const stop = new AbortController();
  return { signal: stop.signal, onRecord: ({ time_s }: { time_s: number }) => void (time_s >= at_s && stop.abort()) };
}

function stopped(at_s: number, request: Partial<CycleRequest> = {}, changes: object = {}) {
  const { signal, onRecord } = stopAt(at_s);
  const { options } = benchOptions({ signal, ...changes });
  return runCycle(options, { program: protocol, calibrationFile, onRecord, ...request });
}

const resume = (folder: string, more: object = {}) => resumeCycle(folder, { ...stopAt(Infinity), warn() {}, ...more });
const trueNet_As = (folder: string) => 3600 * tableRows(folder, "cell-1.truth.csv").at(-1)!["Net Capacity / Ah"]!;

function copyOf(folder: string) {
  const copy = scratch();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

function expectWhole(folder: string) {
  const verdict = judge(folder, 6);
  expect(verdict).toMatchObject({ repeatedRows: 0, holes: 0, unmarkedGaps: 0 });
  expect(verdict.steps_s).toEqual(STEPS_S.map((step_s) => expect.closeTo(step_s, 3)));
  for (const net_As of [verdict.net_As, trueNet_As(folder)]) expect(Math.abs(net_As - NET_As)).toBeLessThan(0.1);
  const times_s = tableRows(folder, "cell-1.truth.csv").map((row) => row["Test Time / s"]!);
  expect(times_s.filter((time_s, row) => time_s <= times_s[row - 1]!)).toEqual([]);
}

describe("a resumed run", () => {
  it("goes on in its repeat, its profile and its seldom logged step, and reports its gaps", async () => {
    const { run } = await stopped(12);
    for (const at_s of [30, 55]) expect((await resume(run, stopAt(at_s))).status).toBe("interrupted");
    const { status, steps, start_soc, end_soc } = await resume(run);
    expectWhole(run);
    expect([status, judge(run).gaps]).toEqual(["complete", 3]);
    expect(end_soc - start_soc).toBeCloseTo(whole.end_soc - whole.start_soc, 5);
    const like = ({ step, cycle, duration_s, ended_by, charge_Ah, energy_Wh }: any) => ({
      ...{ step, cycle, duration_s, ended_by },
      ...{ charge_Ah: expect.closeTo(charge_Ah, 4), energy_Wh: expect.closeTo(energy_Wh, 4) },
    });
    expect(steps).toMatchObject(whole.steps.map(like));
    const page = readFileSync(await writeReport(run), "utf8");
    expect(page).toMatch(/This run has gaps.*class="gap"/s);
  });

  it("comes out the same wherever a power cut tore each of its files", async () => {
    const { run } = await stopped(12);
    await resume(run);
    const files = ["cell-1.bdf.csv", "cell-1.truth.csv", "steps.csv"];
    const kept = fc.array(fc.integer({ min: 0, max: 100 }), { minLength: 3, maxLength: 3 });
    const property = fc.asyncProperty(kept, fc.boolean(), async (percents, zeros) => {
      const folder = copyOf(run);
      for (const [at, file] of files.entries()) {
        const { length } = readFileSync(join(folder, file));
        truncateSync(join(folder, file), Math.floor((length * percents[at]!) / 100));
        if (zeros) truncateSync(join(folder, file), length);
      }
      // All that came before a gap is synced with it.
      const before = tableRows(run, "gaps.csv")[0]!["End Time / s"]!;
      fc.pre(["cell-1.bdf.csv", "steps.csv"].some((file) => lastTime_s(folder, file) >= before));
      truncateSync(join(folder, "events.jsonl"), readFileSync(join(folder, "events.jsonl")).length - 9);
      const snapshot = snapshotOf(folder);
      expect((await resume(folder)).status).toBe("complete");
      expect(lostLines(folder, snapshot)).toBe(0);
      const { net_As, steps_s, repeatedRows, gaps } = judge(folder);
      expect([repeatedRows, steps_s]).toEqual([0, STEPS_S.map((step_s) => expect.closeTo(step_s, 3))]);
      expect(Math.abs(net_As - NET_As)).toBeLessThan(0.1);
      // With nothing left to run, the truth file stays as short as it was cut.
      if (gaps > 1) expect(Math.abs(trueNet_As(folder) - NET_As)).toBeLessThan(0.1);
    });
    await fc.assert(property, { seed: 1, numRuns: 6, endOnFailure: true });
  });

  it("keeps the time in a step that has logged no row yet, when the host is killed", async () => {
    let crashed = "";
    const out = newRun();
    // Between two exchanges, the folder is as a kill would leave it.
    const onRecord = ({ time_s }: any) => void (time_s === 55 && setTimeout(() => (crashed ||= copyOf(out))));
    await stopped(Infinity, { onRecord }, { out, injections: [{ fault: "link-noise", at_s: 1e6 }] });
    await resume(crashed);
    expectWhole(crashed);
    expect(tableRows(crashed, "gaps.csv")[0]!["Test Time / s"]).toBeGreaterThanOrEqual(54);
  });

  it("starts a controller again in its own folder, with its clock, to the run's duration", async () => {
    const home = scratch();
    const answer = "console.log(JSON.stringify({current_A: JSON.parse(line).time_s < 10 ? -1 : 2}))";
    writeFileSync(
      join(home, "c.cjs"),
      `require("readline").createInterface(process.stdin).on("line", line => ${answer})`,
    );
    const program = await openController(`"${process.execPath}" c.cjs`, 1, () => {}, home);
    const { run } = await stopped(6, { program, duration_s: 15 });
    const { steps } = await resume(run);
    expect(steps).toMatchObject([{ duration_s: 15, ended_by: "duration" }]);
    // Its time is rounded up to a period at the gap.
    expect(trueNet_As(run)).toSatisfy((net_As: number) => net_As > -0.1 && net_As < 3);
  });

  it("takes a policy to its SOC, with one log of its actions", async () => {
    const request = { program: { name: "steady", policy: STEADY, governed: true }, until_soc: 0.505 };
    const { run } = await stopped(10, request, { kernel: await loadKernel("policy"), socs: [0.5] });
    const outcome = await resume(run);
    expect([outcome.steps.length, outcome.steps[0]!.ended_by]).toEqual([1, "soc"]);
    expect(trueNet_As(run) / 3600 / 3.35).toBeCloseTo(0.505 - outcome.start_soc, 4);
    expect(outcome.policy!.actions).toBe(tableRows(run, "policy.csv").length);
  });

  it("was stopped by another program as by Ctrl-C, and could not be taken while it was live", async () => {
    const out = newRun();
    let rival: Promise<unknown> | undefined;
    const onRecord = () => {
      rival ??= resume(out).catch((error) => error);
      requestStop(out);
    };
    const { status, steps } = await stopped(Infinity, { onRecord }, { out, realtime: true });
    expect([status, steps.at(-1)!.ended_by]).toEqual(["interrupted", "interrupt"]);
    expect(await rival).toSatisfy((error) => error instanceof InputError && /is in use/.test(error.message));
  });
});

function lastTime_s(folder: string, file: string) {
  const lines = readFileSync(join(folder, file), "utf8").split("\n").slice(1, -1);
  return Number(lines.at(-1)?.split(",")[file === "steps.csv" ? 2 : 0] ?? 0);
}

describe("resume refuses", () => {
  it("a safety fault, until a person clears it; but not a lost host", async () => {
    const injections = [
      { fault: "host-loss", at_s: 3 },
      { fault: "overheat", at_s: 9 },
    ];
    const { run, fault } = await stopped(Infinity, {}, { injections });
    expect([fault!.name, (await resume(run)).fault!.name]).toEqual(["host-loss", "over-temperature"]);
    const refusal = await resume(run).catch((error) => error);
    expect(refusal).toSatisfy((error) => error instanceof BoardError && /--clear-fault/.test(error.message));
    expect((await resume(run, { clearFault: true })).status).toBe("complete");
    expectWhole(run);
  });

  it("what cannot be resumed, and leaves it as it was", async () => {
    const { run } = await stopped(12);
    const edited = (file: string, change?: (text: string) => string) => {
      const path = join(copyOf(run), file);
      if (change) writeFileSync(path, change(readFileSync(path, "utf8")));
      else rmSync(path);
      return join(path, "..");
    };
    const sweep = RunFolder.create(scratch(), DESCRIPTION);
    sweep.finish({ ...COMPLETE, status: "interrupted" });
    const inProcess = { period_s: 1, next: async () => ({ current_A: 0 }), close: async () => {} };
    const cases: [string, RegExp][] = [
      [join(scratch(), "none"), /no such folder/],
      [scratch(), /not a run folder/],
      [whole.run, /is complete/],
      [sweep.path, /"eis" cannot be resumed/],
      [(await stopped(1, { program: inProcess })).run, /was a function/],
      [edited("plan.json"), /plan.json is missing/],
      [edited("plan.json", (text) => text.slice(0, 99)), /cut short/],
      [edited("run.json", (text) => text.replace('"max_V": 4.25', '"max_V": 5')), /was changed after the run began/],
      [edited("profile-1.csv", (text) => text.replace(",-3", ",-4")), /not the profile/],
      [edited("cell-1.bdf.csv", (text) => text.replaceAll(",", ";")), /line 1: this is not as cellrig wrote it/],
      [edited("events.jsonl", (text) => text.replaceAll(",", ",\n")), /a fault cannot be ruled out/],
      [edited("steps.csv", (text) => text.replaceAll("\n", "\r\n")), /line 1: this is not as cellrig wrote it/],
    ];
    for (const [folder, message] of cases) {
      const contents = () =>
        existsSync(folder) && readdirSync(folder).map((name) => readFileSync(join(folder, name), "utf8"));
      const before = contents();
      const refusal = await resume(folder).catch((error) => error);
      expect([refusal instanceof InputError, refusal.message]).toEqual([true, expect.stringMatching(message)]);
      expect(contents()).toEqual(before);
    }
  });
});
