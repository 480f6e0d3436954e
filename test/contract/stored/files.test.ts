// Cells, rigs, policies and the other single files of the first release. Nothing that is expected here may change.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { describe, expect, test, vi } from "vitest";
import type { ZodType } from "zod";
import { LAB_WORDS } from "../../../host/cli/actions/lab/keys.ts";
import { loadDesigner } from "../../../host/experiments/design/learned.ts";
import { recallFault } from "../../../host/experiments/fault-memory.ts";
import { loadCell } from "../../../host/experiments/load-cell.ts";
import { readJson } from "../../../host/formats/documents/document.ts";
import { parseLab } from "../../../host/formats/lab-file.ts";
import { evaluatePolicy, loadPolicy } from "../../../host/formats/policies/policy.ts";
import { readRigTests } from "../../../host/formats/rig-tests.ts";
import { boostCalibration } from "../../../host/formats/rigs/boost-calibration.ts";
import { buckCalibration } from "../../../host/formats/rigs/buck-calibration.ts";
import { linearCalibration } from "../../../host/formats/rigs/linear-calibration.ts";
import { loadRig } from "../../../host/formats/rigs/rigs.ts";
import { restore } from "../../../host/learning/checkpoint.ts";
import { claimRunFolder, ownerOf } from "../../../host/remote/mirror-folder.ts";
import { openModel } from "../../../host/runner/model.ts";
import { refusalOf } from "../../files.ts";
import { copyOf, filesIn, jsonAt, NEWER, stored, withNewerFormat } from "./samples.ts";
import { smallTraining } from "./small-training.ts";

const cellAt = (path: string) => loadCell(stored(path), 0.5, expect.unreachable);
const tomlAt = (path: string): any => parse(readFileSync(stored(path), "utf8"));

describe("a cell", () => {
  // A circuit's values are its closed form, at 25 °C. The DFN's are those of the first release.
  test.each([
    ["cells/circuit.json", 0.5 - 10 / 3600 / 3.35, 3.7 - (1.4 * 10) / 3600 / 3.35 - 0.055],
    ["cells/tables.json", 0.5 - 10 / 3600 / 2, 3.6 - (1.2 * 10) / 3600 / 2 - 0.046 - 0.015 * (1 - Math.exp(-5))],
    ["cells/dfn.json", 0.5 - 10 / 3600 / 2.9358, 3.62234],
  ])("%s is simulated", (path, soc, voltage_V) => {
    const model = openModel(cellAt(path), 0.5);
    model.hold(-1, 10);
    expect([model.soc(), model.voltage_V(-1)]).toEqual([expect.closeTo(soc, 6), expect.closeTo(voltage_V, 3)]);
  });

  test("keeps every value that it states, and gets the same defaults", () => {
    expect(cellAt("cells/tables.json")).toMatchObject({
      ...{ name: "panasonic-18650pf", l_H: 2e-7 },
      limits: { min_V: 2.8, max_V: 4.22, max_discharge_A: 5, max_charge_A: 3, min_degC: -5, max_degC: 61 },
      thermal: { core_J_per_K: 50, surface_J_per_K: 5, core_to_surface_K_per_W: 3, surface_to_ambient_K_per_W: 10 },
    });
    const cold = openModel(cellAt("cells/tables.json"), 0.5, 0);
    expect(cold.voltage_V(-1)).toBeCloseTo(3.5 - 0.086, 6);
    const { limits, thermal, dfn } = jsonAt(stored("cells/dfn.json"));
    expect(cellAt("cells/dfn.json")).toMatchObject({ limits, thermal, dfn: { ...dfn, reference_K: 298.15 } });
    expect(cellAt("cells/circuit.json").limits).toEqual({
      ...{ min_V: 2.5, max_V: 4.25, min_degC: -20, max_degC: 60 },
      ...{ max_discharge_A: 3 * 3.35, max_charge_A: 3.35 },
    });
  });

  test.each(["tables", "dfn"])("that cellrig saved is the one that it was given: %s", (name) => {
    const voltages = (path: string) =>
      [0, 25].map((ambient_degC) => {
        const model = openModel(cellAt(path), 0.7, ambient_degC);
        model.hold(-2, 60);
        return model.voltage_V(-2).toFixed(5);
      });
    expect(voltages(`cells/${name}-saved.json`)).toEqual(voltages(`cells/${name}.json`));
  });

  test("that `characterize` measured is near the one that was simulated", () => {
    const cell = cellAt("runs/characterize/cell.json");
    expect([cell.capacity_Ah, cell.r0_ohm]).toEqual([expect.closeTo(0.095, 2), expect.closeTo(0.1, 2)]);
    expect(openModel(cell, 0.5).voltage_V(0)).toBeCloseTo(3.62, 1);
  });
});

// writers.release.ts runs on these rigs, with their stored calibrations.
test.each(["boost", "linear", "buck"])("the %s rig keeps every value", (kind) => {
  expect(loadRig(stored(`rigs/${kind}.toml`))).toMatchObject({ ...tomlAt(`rigs/${kind}.toml`), kind });
});

test("each rig's calibration keeps every value", () => {
  const schemas: Record<string, ZodType> = {
    boost: boostCalibration,
    linear: linearCalibration,
    buck: buckCalibration,
  };
  const paths = filesIn(stored("home/calibrations")).map((file) => stored(`home/calibrations/${file}`));
  expect(paths.map((path) => jsonAt(path).rig).sort()).toEqual(["boost", "buck", "linear"]);
  for (const path of paths) expect(readJson(path, schemas[jsonAt(path).rig]!)).toEqual(jsonAt(path));
});

test("a lab file gives its channels", () => {
  const { supplies, channels } = parseLab(tomlAt("lab/lab.toml"), "lab.toml", LAB_WORDS);
  expect(supplies).toEqual([{ name: "bench", budget_A: 6 }]);
  expect(channels.map(({ name }) => name)).toEqual(["done", "protocol", "policy", "controller"]);
  expect(channels[2]).toMatchObject({
    supply: "bench",
    share: "5.5A",
    options: { soc: "0.2", rig: "../rigs/linear.toml" },
  });
});

test("rig tests keep every value", () => {
  expect(readRigTests(stored("rig-tests.toml"))).toMatchObject(tomlAt("rig-tests.toml").test);
});

describe("a policy", () => {
  test("for charging gives the same currents", () => {
    const policy = loadPolicy(stored("policies/charge.json"), "charge");
    const seen = {
      soc: 0.7,
      voltage_V: 4.19,
      surface_degC: 34.5,
      surface_rise_degC: 0.1,
      current_A: 3,
      ambient_degC: 25,
    };
    expect(evaluatePolicy(policy, seen)).toEqual([expect.closeTo(2.716054, 5)]);
    expect(policy).toEqual(jsonAt(stored("policies/charge.json")));
  });

  test("for design is accepted by the designer, and acts as its weights say", () => {
    const policy = loadDesigner(stored("policies/design.json"));
    const [hidden, last] = jsonAt(stored("policies/design.json")).layers;
    const dot = (row: number[], values: number[]) => row.reduce((sum, weight, at) => sum + weight * values[at]!, 0);
    const ones = policy.observations.map(() => 1);
    const units = hidden.weights.map((row: number[], at: number) => Math.max(0, dot(row, ones) + hidden.biases[at]));
    const actions = last.weights.map((row: number[], at: number) => Math.tanh(dot(row, units) + last.biases[at]));
    const observed = Object.fromEntries(policy.observations.map(({ name }) => [name, 1]));
    expect(evaluatePolicy(policy, observed)).toEqual(actions.map((action: number) => expect.closeTo(action, 12)));
  });

  test("that was stopped in its training is carried on from its checkpoint", () => {
    const { trainer, cell } = smallTraining();
    restore(trainer, { cell }, stored("policies/design.checkpoint"));
    expect([trainer.episodes, trainer.done]).toEqual([1, false]);
    const saved = jsonAt(stored("policies/design.json")).layers.map(({ biases }: any) => biases.map(Math.fround));
    expect(trainer.layers.map(({ biases }) => biases)).toEqual(saved);
    while (!trainer.done) trainer.episode();
    expect(trainer.steps).toBeGreaterThanOrEqual(300);

    const newer = join(withNewerFormat("policies", "design.checkpoint"), "design.checkpoint");
    expect(refusalOf(() => restore(smallTraining().trainer, { cell }, newer))).toMatch(NEWER);
  });
});

test("a remembered fault is still remembered, and so is one of a newer format", () => {
  vi.stubEnv("CELLRIG_HOME", stored("home"));
  expect(recallFault("sample")).toEqual({ name: "over-current", message: "The current passed its limit." });
  vi.stubEnv("CELLRIG_HOME", withNewerFormat("home", "faults/sample.json"));
  expect(recallFault("sample")?.message).toMatch(NEWER);
});

test("a mirror goes on in its own folder, and leaves a newer one's alone", () => {
  const [root, owner] = [copyOf("mirror"), { bench: "north", run: "shelf-1", id: "0123456789ab" }];
  expect(ownerOf(join(root, "north", "shelf-1"))).toMatchObject(owner);
  expect(claimRunFolder(root, owner)).toBe(join(root, "north", "shelf-1"));
  const newer = withNewerFormat("mirror", "north/shelf-1/.mirror");
  expect(claimRunFolder(newer, owner)).toBe(join(newer, "north", "shelf-1~0123456789ab"));
});
