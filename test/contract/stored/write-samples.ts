// Has today's cellrig write one of every file that it stores, from the samples that people write.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, vi } from "vitest";
import { homePath } from "../../../host/common/home.ts";
import { policyOf } from "../../../host/experiments/design/learned.ts";
import { rememberFault } from "../../../host/experiments/fault-memory.ts";
import { loadCell } from "../../../host/experiments/load-cell.ts";
import { cellText } from "../../../host/formats/cells/cell-text.ts";
import { policyText } from "../../../host/formats/policies/policy.ts";
import { checkpointOf } from "../../../host/learning/checkpoint.ts";
import { claimRunFolder } from "../../../host/remote/mirror-folder.ts";
import { requestStop } from "../../../host/runs/locks/live.ts";
import { cellrig, children, scratch, start } from "../../cli.ts";
import { fileWith } from "../../files.ts";
import { stored } from "./samples.ts";
import { smallTraining } from "./small-training.ts";

const INPUTS = ["rigs", "lab", "kernels", "rig-tests.toml", "policies/charge.json"];
const CELLS = ["circuit", "tables", "dfn"].map((name) => `cells/${name}.json`);
/** Empties in a few minutes. */
const SMALL_CELL = { format: 1, capacity_Ah: 0.1, ocv: { soc: [0, 1], V: [3, 4.2] }, r0_ohm: 0.1 };

async function command(cwd: string, words: string, status = 0) {
  const ended = await cellrig(words.split(" "), { cwd, env: { CELLRIG_HOME: homePath() } });
  expect(ended.status, `${words}: ${ended.stderr}`).toBe(status);
}

function save(path: string, contents: string | Uint8Array) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}

const rowsIn = (path: string) => (existsSync(path) ? readFileSync(path, "utf8").split("\n").length - 2 : 0);

/** Each in a home of its own, where the commands that follow cannot find it. */
async function writeCalibrations(cwd: string) {
  for (const [rig, cells] of [
    ["boost", 1],
    ["linear", 1],
    ["buck", 2],
  ]) {
    const home = scratch();
    const words = `calibrate --rig rigs/${rig}.toml --cell cells/circuit.json --out runs/calibrate-${rig}`;
    const more = cells === 1 ? [] : ["--cells", `${cells}`];
    const { stderr, status } = await cellrig([...words.split(" "), ...more], { cwd, env: { CELLRIG_HOME: home } });
    expect(status, stderr).toBe(0);
    cpSync(join(home, "calibrations"), join(cwd, "home/calibrations"), { recursive: true });
  }
}

/** A lab that is stopped part of the way, a channel of it as a kill would leave it, and that channel resumed. */
async function writeCycling(cwd: string) {
  const at = (path: string) => join(cwd, "runs/lab", path);
  const lab = start(["lab", "lab/lab.toml", "--out", "runs/lab"], { cwd, env: { CELLRIG_HOME: homePath() } });
  children.push(lab.child);
  const hasGone = () =>
    ["done/report.html", "controller/report.html", "protocol/steps.csv"].every((path) => existsSync(at(path))) &&
    ["protocol/cell-1.bdf.csv", "policy/cell-1.bdf.csv"].every((path) => rowsIn(at(path)) > 3);
  await vi.waitUntil(() => hasGone() || lab.child.exitCode !== null, { timeout: 150_000 });
  expect(lab.child.exitCode, lab.output.stderr).toBeNull();
  const isData = (path: string) => !/\.(lock-\w+|reserve)$/.test(path);
  for (const copy of ["killed", "resumed"])
    cpSync(at("protocol"), join(cwd, `runs/cycle-${copy}`), { recursive: true, filter: isData });
  requestStop(at("."));
  await lab.done;
  await command(cwd, "resume runs/cycle-resumed --no-realtime");
}

async function writeOtherRuns(cwd: string) {
  const [boost, buck] = ["boost", "buck"].map((rig) => `--rig rigs/${rig}.toml --cell cells/circuit.json`);
  await command(cwd, `eis ${boost} --from 100Hz --per-decade 1 --out runs/eis`);
  await command(
    cwd,
    `run ${boost} --kernel kernels/plain.wasm --duration 1s --inject short-load@0.3 --out runs/run`,
    3,
  );
  await command(cwd, `balance ${buck} --soc 0.8,0.7 --power 3W --duration 2s --out runs/balance`);
  fileWith(JSON.stringify({ ...SMALL_CELL, limits: { min_V: 3, max_discharge_A: 2 } }), "small.json", cwd);
  await command(cwd, "characterize --rig rigs/buck.toml --cell small.json --discharge 0.5A --out runs/characterize");
}

function writeFiles(cwd: string) {
  for (const name of ["tables", "dfn"]) {
    const cell = loadCell(stored(`cells/${name}.json`), 0.5, () => {});
    save(join(cwd, `cells/${name}-saved.json`), cellText(cell, "cellrig identify").text);
  }
  const { trainer, cell } = smallTraining();
  trainer.episode();
  save(join(cwd, "policies/design.checkpoint"), checkpointOf(trainer, { cell }));
  save(join(cwd, "policies/design.json"), policyText(policyOf(trainer.layers, cell.name, "cellrig train design")));
  rememberFault("sample", { name: "over-current", message: "The current passed its limit." }, () => {});
  cpSync(homePath("faults"), join(cwd, "home/faults"), { recursive: true });
  mkdirSync(join(cwd, "mirror"));
  claimRunFolder(join(cwd, "mirror"), { bench: "north", run: "shelf-1", id: "0123456789ab" });
}

/** Returns a folder laid out like the stored one. Its runs use the stored calibrations. */
export async function writeSamples() {
  const cwd = scratch();
  for (const path of [...INPUTS, ...CELLS]) cpSync(stored(path), join(cwd, path), { recursive: true });
  await writeCalibrations(cwd);
  // When a new set of samples is made, it has no calibrations yet.
  const calibrations = [stored("home/calibrations"), join(cwd, "home/calibrations")].find(existsSync)!;
  cpSync(calibrations, homePath("calibrations"), { recursive: true });
  await Promise.all([writeCycling(cwd), writeOtherRuns(cwd)]);
  writeFiles(cwd);
  return cwd;
}
