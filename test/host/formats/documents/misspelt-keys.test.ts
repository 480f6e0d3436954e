// Each reader is asked which keys it knows in each group of a file, and then given every one of them misspelt.
import { readFileSync, writeFileSync } from "node:fs";
import { parse, stringify } from "smol-toml";
import { expect, test } from "vitest";
import { LAB_WORDS } from "../../../../host/cli/actions/lab/keys.ts";
import { loadCell } from "../../../../host/experiments/load-cell.ts";
import { readJson } from "../../../../host/formats/documents/document.ts";
import { isGroup } from "../../../../host/formats/documents/schema-parts.ts";
import { parseLab } from "../../../../host/formats/lab-file.ts";
import { readPolicy } from "../../../../host/formats/policies/policy.ts";
import { readRigTests } from "../../../../host/formats/rig-tests.ts";
import { boostCalibration } from "../../../../host/formats/rigs/boost-calibration.ts";
import { buckCalibration } from "../../../../host/formats/rigs/buck-calibration.ts";
import { linearCalibration } from "../../../../host/formats/rigs/linear-calibration.ts";
import { loadRig } from "../../../../host/formats/rigs/rigs.ts";
import { fileWith, refusalOf } from "../../../files.ts";
import { BPX } from "../cells/dfn/sample-bpx.ts";

const toml = (path: string) => parse(readFileSync(path, "utf8"));
const cell = (path: string) => loadCell(path, 1, () => {});
const lab = (path: string) => parseLab(toml(path), path, LAB_WORDS);

const CIRCUIT = { format: 1, capacity_Ah: 2, ocv: { soc: [0, 1], V: [3, 4] }, r0_ohm: 1, limits: {}, thermal: {} };
const TABLES = {
  ...CIRCUIT,
  capacity_Ah: { degC: [25], Ah: [2] },
  ocv: { soc: [0, 1], degC: [25], V: [[3], [4]] },
  r0_ohm: { soc: [0], ohm: [1] },
  rc: [{ r_ohm: { degC: [0], ohm: [1] }, tau_s: { current_A: [0], s: [1] } }],
};
const STATE = { "Initial conditions": {}, "Thermal environment": {}, Degradation: {} };
const HEADING = { format: 1, board_id: "b", rig: "r", sensors_hash: "h", simulated: true };
const LOOP = { gain: 1, drift_per_K: 0, zero_output: 0, step_A: 0.01 };
const POLICY = {
  ...{ format: 1, period_s: 1, limits: {}, layers: [{ activation: "linear", biases: [0], weights: [[1]] }] },
  ...{ observations: [{ name: "soc", low: 0, high: 1 }], actions: [{ name: "current_A", low: 0, high: 1 }] },
};

/** A sound file in which every group is present, its kind of text, and its reader. */
const FILES: Record<string, [object, "json" | "toml", (path: string) => unknown]> = {
  "a circuit cell": [CIRCUIT, "json", cell],
  "a cell with tables": [TABLES, "json", cell],
  "a DFN cell": [JSON.parse(readFileSync("boards/cells/nca-18650.json", "utf8")), "json", cell],
  "a BPX file": [{ ...BPX, State: STATE }, "json", cell],
  "a boost rig": [loadRig("boost"), "toml", loadRig],
  "a linear rig": [loadRig("linear"), "toml", loadRig],
  "a buck rig": [loadRig("buck"), "toml", loadRig],
  "a boost calibration": [
    { ...HEADING, reference_ohm: 1, gains: [1, 1], shapes: [[0, 0, 0]], sigma: 0 },
    "json",
    (path) => readJson(path, boostCalibration),
  ],
  "a linear calibration": [
    { ...HEADING, voltage_gain: 1, board_degC: 25, charger: LOOP, discharger: { ...LOOP } },
    "json",
    (path) => readJson(path, linearCalibration),
  ],
  "a buck calibration": [{ ...HEADING, gains: [1, 1, 1, 1] }, "json", (path) => readJson(path, buckCalibration)],
  "a charging policy": [{ ...POLICY, kind: "charge" }, "json", readPolicy],
  "a design policy": [{ ...POLICY, kind: "design" }, "json", readPolicy],
  "a lab": [{ defaults: {}, supply: [{ name: "s", budget: 1 }], channel: [{ name: "a" }] }, "toml", lab],
  "rig tests": [
    {
      format: 1,
      test: [
        { name: "a", command: "run", duration: 1, expect: {} },
        { name: "b", command: "eis", expect: {} },
      ],
    },
    "toml",
    readRigTests,
  ],
};

type Group = Record<string, unknown>;

function groupsOf(value: unknown): Group[] {
  if (Array.isArray(value)) return value.flatMap(groupsOf);
  return isGroup(value) ? [value, ...Object.values(value).flatMap(groupsOf)] : [];
}

/** In the wrong case, with a letter twice, and with its second and third letters swapped. */
function misspellings(key: string): string[] {
  const recased = key === key.toLowerCase() ? key.toUpperCase() : key.toLowerCase();
  return [recased, key[0] + key, key.replace(/^(.)(.)(.)/, "$1$3$2")].filter((typed) => typed !== key);
}

function opener(name: string) {
  const [sound, kind, read] = FILES[name]!;
  const [file, path] = [structuredClone(sound), fileWith("", `file.${kind}`)];
  const refusal = (contents = file) => {
    writeFileSync(path, kind === "json" ? JSON.stringify(contents) : stringify(contents));
    return refusalOf(() => read(path));
  };
  return { file, refusal };
}

test.each(Object.keys(FILES))("every key of %s is suggested, be it required, given or left out", (name) => {
  const { file, refusal } = opener(name);
  expect(refusal()).toBe("");
  const withKey = (group: Group, typed: string, inPlaceOf = typed): string => {
    const [had, value] = [inPlaceOf in group, group[inPlaceOf]];
    delete group[inPlaceOf];
    group[typed] = value ?? 1;
    const message = refusal();
    delete group[typed];
    if (had) group[inPlaceOf] = value;
    return message;
  };
  for (const group of groupsOf(file)) {
    const listed = /The keys here are (.*)\.$/.exec(withKey(group, "zqzqzqzq"))?.[1]?.split(", ");
    // Only a BPX file's header may hold anything else.
    expect(listed ?? Object.keys(group)).toEqual(expect.arrayContaining(Object.keys(group)));
    expect(listed !== undefined || "BPX" in group).toBe(true);
    for (const key of listed ?? Object.keys(group)) {
      for (const typed of misspellings(key))
        expect(withKey(group, typed, key), typed).toContain(`is not a known key. Did you mean ${key}?`);
    }
  }
});

test.each(Object.keys(FILES).filter((name) => name !== "a BPX file"))(
  "%s of a newer format is refused for that, whatever else it holds",
  (name) => {
    const { file, refusal } = opener(name);
    for (const contents of [file, { kind: "novel", layers: "novel", channel: [{}], test: [{}] }])
      expect(refusal({ ...contents, format: 2 })).toMatch(/: format is 2, so .* newer cellrig.* Update cellrig\.$/);
  },
);
