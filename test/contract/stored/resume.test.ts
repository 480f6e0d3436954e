// Runs that the first release left unfinished. Their cell has a built-in cell's name and other values, and their
// kernel is either their own or, as the test makes it, not the one that is built in now.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { resumeCycle } from "../../../host/experiments/cycle/resume.ts";
import { readRun } from "../../../host/runs/read-run.ts";
import { readColumns } from "../../../host/runs/tables/read-columns.ts";
import { cellrig } from "../../cli.ts";
import { copyOf, edit, NEWER, withNewerFormat } from "./samples.ts";

const resume = (folder: string) =>
  resumeCycle(folder, { signal: new AbortController().signal, warn() {}, realtime: false });

/** Of the protocol: 1 A for 1 s, then twice a mean of 0.5 A out for 2 min, 1 W in for 10 s, and a rest. */
function expectProtocolDone(folder: string) {
  const { cycling, problems } = readRun(folder);
  expect([problems, cycling!.stepCount]).toEqual([[], 7]);
  expect(cycling!.cycles.rows.map(({ duration_s }) => Math.round(duration_s))).toEqual([1, 150, 150]);
  const [net_Ah, soc] = readColumns(join(folder, "cell-1.truth.csv"), "net_Ah", "soc");
  const net_As = -1 - 2 * 60 + (2 * 10) / 3.6;
  expect(3600 * net_Ah.at(-1)!).toBeCloseTo(net_As, 0);
  // The run's own cell has 2 Ah, and the built-in one of that name 2.9 Ah.
  expect(soc.at(-1)).toBeCloseTo(0.5 + net_As / (3600 * 2), 3);
}

test("a run whose host was killed is carried through", async () => {
  const folder = copyOf("runs/cycle-killed");
  expect((await resume(folder)).status).toBe("complete");
  expectProtocolDone(folder);
});

test("a stopped lab is carried through, with other built-in kernels and without the files that it began from", async () => {
  const cwd = copyOf();
  const at = (path: string) => join(cwd, "runs/lab", path);
  for (const path of ["cells", "rigs", "policies", "kernels", "home", "lab/protocol.txt", "lab/pulses.csv"])
    rmSync(join(cwd, path), { recursive: true });
  for (const channel of ["policy", "controller"]) edit(at(`${channel}/run.json`), /"hash": "..../, '"hash": "0000');

  const { status, stderr, json } = await cellrig(["resume", at("."), "--no-realtime", "--json"], { cwd });
  expect(status, stderr).toBe(0);
  expect(stderr).toContain("carries on with this version's kernel policy");
  expect(json.runs.map((run: any) => `${run.name} ${run.status}`)).toEqual(
    ["done", "protocol", "policy", "controller"].map((name) => `${name} complete`),
  );
  expectProtocolDone(at("protocol"));
  const flows = (channel: string) => readRun(at(channel)).cycling!.total;
  expect(3600 * flows("controller").out_Ah).toBeCloseTo(4, 1);
  expect((3600 * flows("policy").in_Ah) / 300).toBeCloseTo(4.9, 0);
});

test("a plan of a newer format is refused for that", async () => {
  await expect(resume(withNewerFormat("runs/cycle-killed", "plan.json"))).rejects.toThrow(NEWER);
});
