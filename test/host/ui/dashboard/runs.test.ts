import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { LABEL } from "../../../../host/formats/bdf.ts";
import { Lock } from "../../../../host/runs/locks/lock.ts";
import { scratch } from "../../../cli.ts";
import { COMPLETE } from "../../runs/sample-run.ts";
import { sampleFolder, TWO_ARCS } from "../sample-folder.ts";
import { channel, FAULTED, served } from "./served.ts";

test("it follows a folder that is made later, and sends only what changed", async () => {
  const root = join(scratch(), "runs");
  const { overview, glance } = await served({ root });
  expect((await overview()).runs).toEqual([]);
  const [a] = ["lab/a", "lab/b"].map((name) => channel(root, name));
  await Promise.all([glance("lab/a"), glance("lab/b")]);
  const { cursor } = await overview();
  a!.log.append([1, 3.55, -1, -0.5, 26.5]);
  const { cells } = await glance("lab/a", ({ time_s }) => time_s === 1);
  expect(cells).toEqual([
    { voltage_V: 3.55, current_A: -1, surface_degC: 26.5, soc: expect.closeTo(0.6 - 0.5 / 2, 9) },
  ]);
  expect(await overview(cursor)).toMatchObject({ isWhole: false, runs: [{ id: "lab/a", state: "live" }] });

  a!.run.finish(COMPLETE);
  rmSync(a!.run.path, { recursive: true });
  await vi.waitFor(
    async () => expect(await overview(cursor)).toMatchObject({ isWhole: true, runs: [{ id: "lab/b" }] }),
    60_000,
  );
});

test("the SOC is the run's estimate or the kernel's, never the simulator's", async () => {
  const root = scratch();
  const runs = {
    counted: channel(root, "counted", { settings: { soc: [0.99], start_soc: 0.4 } }),
    kernel: channel(root, "kernel", { command: "balance" }),
    resistor: channel(root, "resistor", { command: "calibrate" }),
  };
  for (const { run, log } of Object.values(runs)) {
    log.append([1, 3.7, 1, 0.2, 25]);
    run.table("cell-1.truth.csv", [LABEL.time_s, LABEL.soc]).append([1, 0.99]);
  }
  runs.kernel.run.table("cell-1.branch.csv", [LABEL.time_s, LABEL.soc]).append([1, 0.77]);
  const { glance, detail } = await served({ root });
  for (const [id, soc] of [
    ["counted", 0.5],
    ["kernel", 0.77],
    ["resistor", undefined],
  ] as const) {
    expect((await glance(id)).cells[0]!.soc).toBe(soc);
    expect((await detail(id)).cells[0]!.traces.soc?.at(-1)?.[1]).toBe(soc);
  }
});

test("it tells a fault, a cut-off run, a lost link, a gap and a resumed run apart", async () => {
  const root = scratch();
  channel(root, "faulted").run.finish(FAULTED);
  sampleFolder(join(root, "complete"), { rows: 3, description: { cells: [{ name: "a" }, { name: "b" }] } });
  const cut = sampleFolder(join(root, "cut"), { rows: 3 });
  writeFileSync(join(cut, "events.jsonl"), '{"time_s":1,"ki');
  writeFileSync(join(cut, "run.json"), "[not JSON");
  const { run } = channel(root, "live", { settings: { steps: ["Rest for 1 day (10 minute period)", 7] } });
  run.event(1, "warning", "Of the run before");
  run.event(1, "info", "Waiting for 1 A", { supply: "waiting" });
  run.event(2, "warning", "The link is lost", { link: "lost" });
  const { glance, detail } = await served({ root });

  expect(await glance("faulted")).toMatchObject({
    state: "faulted",
    fault: { name: "over-temperature" },
    canStop: false,
  });
  expect(await glance("complete")).toMatchObject({
    state: "complete",
    points: 41,
    simulated: true,
    cellNames: "2 cells: a, b",
  });
  expect((await detail("complete")).cells[0]!.spectrum[0]!.re_ohm).toBeCloseTo(TWO_ARCS[0]![1], 9);
  expect(await glance("cut")).toMatchObject({ state: "unfinished", cells: [{ current_A: expect.any(Number) }] });
  expect(await glance("cut")).not.toHaveProperty("simulated");
  expect((await detail("cut")).problems).toEqual([
    expect.stringMatching(/^run\.json/),
    expect.stringMatching(/^events\.jsonl/),
  ]);
  expect(await glance("live")).toMatchObject({ isLinkLost: true, warning: "Of the run before", patience_s: 610 });
  expect((await glance("live")).waiting).toBe("Waiting for 1 A");

  const gap = { from_s: 2, to_s: 9 };
  const events = [
    { kind: "end", result: FAULTED },
    { kind: "warning", detail: { gap } },
  ];
  for (const event of events)
    appendFileSync(join(run.path, "events.jsonl"), `${JSON.stringify({ time_s: 9, message: "", ...event })}\n`);
  const resumed = await glance("live", ({ gaps }) => gaps === 1);
  expect([resumed.state, resumed.isLinkLost, resumed.fault, resumed.warning]).toEqual([
    "live",
    false,
    undefined,
    undefined,
  ]);
  expect((await detail("live")).events.at(-1)?.detail).toEqual({ gap });
});

test("a run of a later version says what to do", async () => {
  const { root, glance, detail } = await served();
  const path = join(sampleFolder(join(root, "newer"), { rows: 3 }), "run.json");
  writeFileSync(path, readFileSync(path, "utf8").replace('"format": 1', '"format": 2'));
  await glance("newer");
  expect((await detail("newer")).problems).toEqual([expect.stringMatching(/^run\.json.*Update cellrig/)]);
});

test("a spike of one row shows in a long log, and a stretch of it has every row", async () => {
  const root = scratch();
  const { log } = channel(root, "long");
  log.append(
    ...Array.from({ length: 20_000 }, (_, k) => [k + 1, k + 1 === 12_345 ? 4.4 : 3.7, -1, -(k + 1) / 1e5, 25]),
  );
  const { glance, detail, send } = await served({ root });
  await glance("long");
  const whole = (await detail("long")).cells[0]!.traces.voltage_V!;
  expect(whole.length).toBeLessThan(1300);
  expect(whole).toContainEqual([12_345, 4.4]);
  const { voltage_V, soc } = (await detail("long", "&from=12300&to=12399")).cells[0]!.traces;
  expect(voltage_V!.map(([time_s]) => time_s)).toEqual(Array.from({ length: 100 }, (_, k) => 12_300 + k));
  expect(soc![0]![1]).toBeCloseTo(0.6 - 0.123 / 2, 9);
  expect((await send("/api/run?run=long&from=soon")).status).toBe(400);
});

test("stop ends one run; stop all ends the rest, one that no page has seen yet, and its lab", async () => {
  const root = scratch();
  for (const name of ["a", "b"]) channel(root, name);
  const { glance, post } = await served({ root });
  await Promise.all([glance("a"), glance("b")]);
  expect(await post("/api/stop?run=a")).toEqual({ asked: ["a"], failed: [] });
  await glance("a", ({ state }) => state === "interrupted");
  expect((await glance("b")).state).toBe("live");
  channel(root, "new/c");
  const lab = Lock.take(join(root, "new")) as Lock;
  lab.onStopRequest = vi.fn();
  expect(await post("/api/stop-all")).toEqual({ asked: ["b", "new/c"], failed: [] });
  for (const id of ["b", "new/c"]) await glance(id, ({ state }) => state === "interrupted");
  await vi.waitFor(() => expect(lab.onStopRequest).toHaveBeenCalled(), 60_000);
  lab.release();
});

test("a bench's runs are live by its word, and one that refuses stops is named", async () => {
  const root = scratch();
  for (const bench of ["open", "shut", "away"])
    writeFileSync(join(sampleFolder(join(root, bench, "r"), { rows: 3 }), "events.jsonl"), "");
  const stateOf = (folder: string) => {
    const bench = /(\w+)[\\/]r$/.exec(folder)?.[1];
    return bench
      ? { bench, online: bench !== "away", live: bench !== "away", canStop: bench === "open", behind_B: 0 }
      : undefined;
  };
  const stop = vi.fn(() => true);
  const { glance, post } = await served({ root, benches: { connected: true, benches: () => [], stateOf, stop } });
  expect(await glance("away/r")).toMatchObject({ state: "offline", bench: "away" });
  expect(await glance("shut/r")).toMatchObject({ state: "live", canStop: false });
  const failed = [{ id: "shut/r", message: expect.stringContaining("--allow-remote-stop") }];
  expect(await post("/api/stop-all")).toEqual({ asked: ["open/r"], failed });
  expect(stop).toHaveBeenCalledOnce();
});
