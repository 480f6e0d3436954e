// Boards behind real pseudo-terminals whose cables and supplies are pulled, judged by the simulator's truth.

import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, type TestContext } from "vitest";
import { functionSource } from "../../host/experiments/controllers/function.ts";
import { runCycle } from "../../host/experiments/cycle/cycle.ts";
import type { CycleRequest } from "../../host/experiments/cycle/request.ts";
import { resumeCycle } from "../../host/experiments/cycle/resume.ts";
import { runKernel } from "../../host/experiments/kernel-run/run.ts";
import { readProtocol } from "../../host/formats/protocols/protocol.ts";
import { simulatedId } from "../../host/runner/simulated-id.ts";
import { loadKernel } from "../../host/toolchain/kernel.ts";
import { Desk } from "../chaos/desk.ts";
import { figuresOf, missed } from "../chaos/figures.ts";
import { judge, snapshotOf } from "../chaos/judge.ts";
import { openLane } from "../chaos/lane.ts";
import { playRound } from "../chaos/round.ts";
import { scratch } from "../cli.ts";
import { benchOptions, calibrationOf, cycle, linearRig } from "../cycling.ts";
import { fileWith } from "../files.ts";
import { hasMosquitto } from "../mosquitto.ts";
import { STEADY } from "../policies.ts";
import { eventually, hasSocat } from "../pty.ts";

const rig = linearRig({ limits: { lease_s: 1 } });
const calibration = calibrationOf((await cycle(["Rest for 1 s"])).run);
let seeds = 100;

/** A board of its own, which is searched for in its own folder alone. */
async function bench({ onTestFinished }: TestContext) {
  const seed = ++seeds;
  const desk = new Desk(scratch(), { ...benchOptions().options, rig, seed });
  onTestFinished(() => desk.close());
  await desk.plug();
  const warnings: string[] = [];
  const shared = { ports: [join(desk.folder, "host-*")], warn: (message: string) => void warnings.push(message) };
  const options = (changes: object = {}) => benchOptions({ board: desk.port, rig, ...shared, ...changes }).options;
  const calibrationFile = fileWith(JSON.stringify({ ...calibration, board_id: simulatedId("sim", seed) }));
  const program = readProtocol({ steps: ["Discharge at 1 A for 3 s"] }, 3.35, () => {});
  return {
    desk,
    options,
    start: (changes: object = {}, more: Partial<CycleRequest> = {}) =>
      runCycle(options(changes), { program, calibrationFile, ...more }),
    resume: (run: string, more: object = {}) =>
      resumeCycle(run, { signal: new AbortController().signal, ...shared, ...more }),
    isOn: () => eventually(() => desk.truth.on_s > 0.3),
    said: (pattern: RegExp) => eventually(() => warnings.some((warning) => pattern.test(warning))),
  };
}

describe.concurrent.skipIf(!hasSocat)("a board on a port, with socat", { timeout: 180_000 }, () => {
  it.skipIf(!hasMosquitto).each([1])("comes through round %i of the chaos suite (needs mosquitto)", async (seed) => {
    const lane = await openLane(scratch(), seed);
    const round = await playRound(lane, seed).finally(() => lane.close());
    expect([round.failure, missed(figuresOf([round]))]).toEqual([undefined, []]);
    expect(round.gaps).toBeGreaterThan(0);
  });

  it("is kept from a second host while its link is down, and its run goes on", async (context) => {
    const { desk, start, isOn, said } = await bench(context);
    const first = start();
    await isOn();
    await desk.unplug();
    await said(/went away.*Waiting up to 1 h/);
    // It comes back where only the second host is told to look, and under a link to that.
    await desk.plug("elsewhere");
    symlinkSync(desk.port, join(desk.folder, "alias"));
    await eventually(() => !desk.isOn);
    await expect(start({ board: join(desk.folder, "alias") })).rejects.toThrow(/is busy: another cellrig has it/);
    symlinkSync(desk.port, join(desk.folder, "host-7"));
    const { status, run } = await first;
    expect([status, judge(run)]).toMatchObject(["complete", { repeatedRows: 0, holes: 0, unmarkedGaps: 0 }]);
    expect(judge(run).gaps).toBeGreaterThan(0);
    expect(Math.abs(desk.truth.on_s - 3)).toBeLessThan(0.02 * desk.truth.armings);
  });

  it("is not taken for another board that comes to its port, and is resumed to the frame", async (context) => {
    const [own, other] = [await bench(context), await bench(context)];
    const running = own.start({}, { reconnect_s: 3 });
    await own.isOn();
    await own.desk.unplug();
    symlinkSync(other.desk.port, own.desk.port);
    const { fault, run } = await running;
    expect(fault).toMatchObject({ name: "link-lost", message: expect.stringContaining("Another board") });
    await expect(own.resume(run)).rejects.toThrow(/needs the board 53494d55/);
    await own.desk.plug("host-1");
    expect((await own.resume(run)).status).toBe("complete");
    expect(other.desk.truth.armings).toBe(0);
    expect(Math.abs(own.desk.truth.on_s - 3)).toBeLessThan(0.02 * own.desk.truth.armings);
  });

  it("does not energise another cell after a restart, until a person vouches for it", async (context) => {
    const { desk, start, resume, isOn } = await bench(context);
    const running = start();
    await isOn();
    desk.powerCycle({ socs: [0.6] });
    const { armings } = desk.truth;
    const { fault, run } = await running;
    expect(fault).toMatchObject({ name: "cell-changed", safe_at_s: expect.any(Number) });
    const before = snapshotOf(run);
    await expect(resume(run)).rejects.toThrow(/does not look the same: it rests at 3\.[78]\d* V/);
    expect([snapshotOf(run), desk.truth.armings]).toEqual([before, armings]);
    expect((await resume(run, { sameCell: true })).status).toBe("complete");
  });

  it("stays off after a fault while its link was down, whatever came before or after", async (context) => {
    const { desk, start, resume, isOn } = await bench(context);
    const running = start({ clearFault: true });
    await isOn();
    desk.isSilent = true;
    desk.rig.faults["short-load"]!();
    await eventually(() => !desk.isOn);
    const { armings } = desk.truth;
    await desk.unplug();
    await desk.plug();
    desk.isSilent = false;
    const { fault, run } = await running;
    expect(fault!.name).toBe("over-current");
    desk.powerCycle({});
    await expect(resume(run)).rejects.toThrow(/over-current.*--clear-fault/);
    await expect(start()).rejects.toThrow(/latched fault \(over-current\).*--clear-fault/);
    expect(desk.truth.armings).toBe(armings);
    expect((await resume(run, { clearFault: true })).status).toBe("complete");
  });

  it("runs on through a silence within its lease that overflows its buffer, and logs the rows it kept", async (context) => {
    const { desk, start, isOn } = await bench(context);
    // Fifty records a second leave no room for more after half a second.
    const steps = ["Discharge at 1 A for 3 s (20 ms period)", "Charge at 2 A for 6 s"];
    const program = readProtocol({ steps }, 3.35, () => {});
    const running = start({ rig: linearRig({ limits: { lease_s: 30 } }) }, { program });
    await isOn();
    desk.isSilent = true;
    await eventually(() => desk.truth.on_s > 7);
    desk.isSilent = false;
    const { status, run } = await running;
    const { net_As, ...verdict } = judge(run);
    expect([status, verdict]).toEqual([
      "complete",
      { repeatedRows: 0, holes: 0, gaps: 0, unmarkedGaps: 0, steps_s: [3, 6] },
    ]);
    expect(net_As / desk.truth.net_As).toBeCloseTo(1, 1);
  });

  it("keeps a controller and a policy going through a restart", async (context) => {
    const times_s: number[] = [];
    const controller = functionSource(({ time_s }) => ({ current_A: times_s.push(time_s) && 2 }), 0.5);
    const programs = [
      { program: controller },
      { program: { name: "steady", policy: STEADY, governed: true }, bench: { kernel: await loadKernel("policy") } },
    ];
    const through = async (request: Partial<CycleRequest>) => {
      const { desk, start } = await bench(context);
      const running = start({}, { ...request, duration_s: 3 });
      await eventually(() => desk.truth.net_As > 0.5);
      desk.powerCycle();
      const before_As = desk.truth.net_As;
      const { status, run, steps } = await running;
      expect([status, steps]).toMatchObject(["complete", [{ duration_s: 3, ended_by: "duration" }]]);
      expect(readFileSync(join(run, "gaps.csv"), "utf8")).toContain("restart");
      expect(desk.truth.net_As).toBeGreaterThan(before_As + 0.5);
    };
    await Promise.all(programs.map(through));
    expect(times_s.filter((time_s, at) => time_s <= times_s[at - 1]! || time_s % 0.5 !== 0)).toEqual([]);
  });

  it("ends at Ctrl-C while it is waited for", async (context) => {
    const { desk, start, isOn, said } = await bench(context);
    const stop = new AbortController();
    const running = start({ signal: stop.signal });
    await isOn();
    await desk.unplug();
    await said(/Waiting/);
    stop.abort();
    expect((await running).status).toBe("interrupted");
    await said(/could not be told to stop/);
  });

  it("gives any other command its last records, and the time at which it was safe", async (context) => {
    const { desk, options, isOn } = await bench(context);
    const running = runKernel(options(), { duration_s: 600, parameters: {}, onProgress() {} });
    await isOn();
    await desk.unplug();
    await eventually(() => !desk.isOn);
    await desk.plug();
    const { fault, run } = await running;
    expect(fault).toMatchObject({ name: "host-loss", safe_at_s: expect.closeTo(desk.truth.on_s, 1) });
    expect(judge(run)).toMatchObject({ repeatedRows: 0, holes: 0 });
  });
});
