import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { CELLRIG, scratch, start } from "../cli.ts";
import { cellrigHere } from "../in-process.ts";
import { cellFile, newRun, tableRows } from "../rigs.ts";

const TIME = "Test Time / s";

/** By the simulator's own account. */
function lastCurrentAt_s(folder: string) {
  const truth = tableRows(folder, "cell-1.truth.csv");
  expect(truth.at(-1)!["Current / A"]).toBe(0);
  return truth.findLast((row) => row["Current / A"] !== 0)![TIME]!;
}

async function untilPoints(folder: string, count: number) {
  const spectrum = join(folder, "cell-1.spectrum.csv");
  while (!existsSync(spectrum) || tableRows(spectrum).length < count) await sleep(20);
}

describe("an injected fault", () => {
  it.each([
    ["short-load", "over-current", 0.002, []],
    ["open-sensor", "sensor-fault", 0.001, []],
    ["overheat", "over-temperature", 0.25, []],
    ["host-loss", "host-loss", 2, []],
    ["short-load", "over-current", 0.002, ["--cells", "7"]],
    ["overheat", "over-temperature", 0.25, ["--cells", "7"]],
  ])("%s ends as %s within %f s %j", async (fault, name, within_s, more) => {
    const { status, json, stderr, cwd } = await cellrigHere([
      "eis",
      "--inject",
      `${fault}@7.013`,
      "--precision",
      "1%",
      "--json",
      ...more,
    ]);
    expect([status, json.status, json.fault.name]).toEqual([3, "faulted", name]);
    expect(stderr).toContain(json.fault.message);
    const folder = join(cwd, json.run);
    expect(lastCurrentAt_s(folder)).toBeCloseTo(json.fault.safe_at_s, 6);
    expect(json.fault.at_s).toBeGreaterThan(7.012);
    expect(json.fault.safe_at_s - 7.013).toBeLessThanOrEqual(within_s);
    expect(json.fault.safe_at_s - json.fault.at_s).toBeLessThanOrEqual((3 * json.board_time_s) / json.timing.frames);
    expect(json.spectra[0].points.length).toBeGreaterThan(0);
    expect(tableRows(folder, "cell-1.bdf.csv").at(-1)![TIME]).toBeGreaterThan(json.fault.safe_at_s);
    expect(readFileSync(join(folder, "report.html"), "utf8")).toContain(name);
  });
});

it("leaves the rig safe and keeps the finished points on Ctrl-C", async () => {
  const out = newRun();
  const { child, done } = start(["eis", "--from", "10mHz", "--out", out, "--json"]);
  await untilPoints(out, 2);
  child.kill("SIGINT");
  const { status, json } = await done;
  expect([status, json.status, json.fault]).toEqual([130, "interrupted", null]);
  expect(json.spectra[0].points.length).toBe(tableRows(out, "cell-1.spectrum.csv").length);
  expect(lastCurrentAt_s(out)).toBeLessThan(json.board_time_s);
  expect(existsSync(join(out, "report.html"))).toBe(true);
});

it("has lost under a second after SIGKILL, and the folder opens", async () => {
  const out = newRun();
  const { child, done } = start(["eis", "--from", "10mHz", "--out", out]);
  await untilPoints(out, 2);
  child.kill("SIGKILL");
  await done;
  const [cell_s, truth_s] = ["bdf", "truth"].map((kind) => tableRows(out, `cell-1.${kind}.csv`).at(-1)![TIME]!);
  expect(truth_s! - cell_s!).toBeLessThan(1);
  expect((await cellrigHere(["report", out])).status).toBe(0);
});

it("stops the rig when the disk is full, and the folder opens", async () => {
  const cwd = scratch();
  const limited = `trap "" XFSZ; ulimit -f 20; exec "$0" "$@"`;
  const args = ["-c", limited, process.execPath, CELLRIG, "eis", "--out", "run", "--json"];
  const { status, stdout } = spawnSync("bash", args, {
    cwd,
    encoding: "utf8",
    env: { ...process.env, CELLRIG_HOME: cwd },
  });
  const { fault } = JSON.parse(stdout);
  expect([status, fault.name]).toEqual([3, "storage"]);
  expect(fault.safe_at_s - tableRows(cwd, "run", "cell-1.bdf.csv").at(-1)![TIME]!).toBeLessThan(1);
  expect((await cellrigHere(["report", join(cwd, "run")])).status).toBe(0);
});

it("warns of a cell that its thermal switch cannot guard, when no channel is left for a thermometer", async () => {
  const args = ["run", "--duration", "0.1s", "--kernel", "eis", "--cell", cellFile({ limits: { max_degC: 45 } })];
  const warned = async (cells: string) =>
    (await cellrigHere([...args, "--cells", cells])).stderr.includes("under its 45 °C");
  expect([await warned("6"), await warned("7")]).toEqual([false, true]);
});

describe("a cell that would run out", () => {
  const limits = { max_discharge_A: 5 };
  it.each([
    ["by its charge", { capacity_Ah: 0.02, limits }, "SOC"],
    ["by its voltage", { capacity_Ah: 0.02, limits: { ...limits, min_V: 3.5 } }, "voltage limit"],
  ])("ends the sweep early, %s", async (_, changes, why) => {
    const { status, json, cwd, stderr } = await cellrigHere([
      "eis",
      "--cell",
      cellFile(changes),
      "--from",
      "1mHz",
      "--json",
    ]);
    expect([status, json.fault, json.stopped_early]).toEqual([0, null, expect.stringContaining(why)]);
    expect(stderr).toContain("too little charge");
    expect(json.spectra[0].points.length).toBeGreaterThan(1);
    expect(tableRows(cwd, json.run, "cell-1.truth.csv").at(-1)!["SOC / 1"]).toBeGreaterThan(0);
  });
});

describe("a request that cannot be met is refused, with nothing written", () => {
  it.each([
    [["--to", "5kHz"], /--to.*2 kHz/],
    [["--from", "0.1mHz"], /--from.*1 mHz/],
    [["--amplitude", "0.3A"], /--amplitude.*duty.*74 %/],
    [["--amplitude", "0.1mA"], /--amplitude.*one ADC step/],
    [["--discharge", "0.2A"], /--discharge.*lower limit of \d+ mA/],
    [["--discharge", "2C"], /--discharge.*current limit, 4.5 A/],
    [["--discharge", "4.1A", "--soc", "0.2"], /--discharge.*duty.*74 %/],
    [["--soc", "0"], /empty/],
    [["--soc", "0.01", "--cell", cellFile()], /empty/],
    [["--cell", cellFile({ r0_ohm: 1 })], /pull cell 1.*limit of 2.5 V/],
    [["--cell", cellFile({ capacity_Ah: 0.3 })], /discharge limit of example, 900 mA/],
    [["--cells", "8"], /--cells.*1 to 7/],
    [["--inject", "flood@3"], /short-load, open-sensor/],
  ])("%j", async (args, message) => {
    const { status, stderr, stdout, cwd } = await cellrigHere(["eis", ...args]);
    expect([status, stdout, readdirSync(cwd)]).toEqual([2, "", []]);
    expect(stderr.trim().split("\n")).toEqual([expect.stringMatching(message)]);
  });

  it("a folder that holds something", async () => {
    const out = newRun();
    mkdirSync(out);
    writeFileSync(join(out, "notes.txt"), "mine");
    expect((await cellrigHere(["eis", "--out", out])).status).toBe(2);
    expect(readdirSync(out)).toEqual(["notes.txt"]);
  });
});
