// Cycling on the simulated linear rig, scored by the truth file.

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { rms } from "../../host/common/numbers.ts";
import type { CycleOutcome } from "../../host/experiments/cycle/request.ts";
import type { LinearCalibrationOutcome } from "../../host/experiments/linear/calibrate.ts";
import { FRAME_S } from "../../host/experiments/linear/scales.ts";
import { type Column, LABEL } from "../../host/formats/bdf.ts";
import { readProfile } from "../../host/formats/protocols/profile.ts";
import { lagOf, SIDES } from "../../host/formats/rigs/linear-rig.ts";
import { loadRig } from "../../host/formats/rigs/rigs.ts";
import { cellTableFile } from "../../host/runs/layout.ts";
import { readColumns } from "../../host/runs/tables/read-columns.ts";
import type { Figure } from "../../test/figure.ts";
import { hasSharedData, sharedData } from "../../test/shared-data.ts";
import { cellrig, scratch, stepFlags, type Timed } from "./command.ts";

const SEEDS = ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];
const UDDS = sharedData("cells/drive-cycles/udds-current.csv");
/** Its peaks are then 4.86 A out and 2.7 A in. */
const UDDS_SCALE = 0.6;
const CYCLE = [
  "Charge at 1C until 4.2 V",
  "Hold at 4.2 V until C/50",
  "Discharge at 1C until 2.5 V",
  "Rest for 10 minutes",
];

const cycle = (steps: string[], ...more: string[]): Timed<CycleOutcome> =>
  cellrig("cycle", ...stepFlags(steps), ...more);

const truthOf = ({ json }: Timed<CycleOutcome>, ...columns: [Column, ...Column[]]): number[][] =>
  readColumns(join(json.run, cellTableFile(1, "truth")), ...columns);

function profileStep(name: string, currents_A: number[], row_s: number): string {
  const rows = [...currents_A, 0].map((current_A, row) => `${(row * row_s).toFixed(3)},${current_A}\n`);
  writeFileSync(join(scratch, name), `${LABEL.time_s},${LABEL.current_A}\n${rows.join("")}`);
  return `Run ${name}`;
}

/** The worst seed's RMS error of the 1 s means. */
function tracking_mA(name: string, currents_A: number[]): number {
  const errors_A = SEEDS.map((seed) => {
    const run = cycle([profileStep(name, currents_A, 1)], "--seed", seed);
    const [times_s = [], counts_Ah = []] = truthOf(run, "time_s", "net_Ah");
    const net_Ah = counts_Ah.filter((_, row) => Number.isInteger(times_s[row]));
    return rms(
      currents_A.map((current_A, second) => 3600 * ((net_Ah[second + 1] ?? 0) - (net_Ah[second] ?? 0)) - current_A),
    );
  });
  return 1000 * Math.max(...errors_A);
}

/** The paper's steps from ±2.5 A, and reversals. Within a frame the current is a lag, which its mean pins down. */
function settling_ms(seed: string): number {
  const rig = loadRig("linear", "linear");
  const fine = readFileSync("boards/rigs/linear.toml", "utf8").replace(
    "truth_period_s = 1",
    `truth_period_s = ${FRAME_S}`,
  );
  writeFileSync(join(scratch, "fine.toml"), fine);
  const cell = JSON.parse(readFileSync("boards/cells/panasonic-18650pf.json", "utf8"));
  writeFileSync(join(scratch, "strong.json"), JSON.stringify({ ...cell, limits: { max_charge_A: 5 } }));
  const sizes_A = [0.5, 1, 1.5, 2, 3, 3.5, 4, 4.5, 5].flatMap((size_A) => [2.5, size_A]);
  const levels_A = [...sizes_A, ...sizes_A.map((size_A) => -size_A), 2.5, -2.5];
  const frames = 20;
  const step = profileStep("levels.csv", levels_A, frames * FRAME_S);
  const run = cycle([step], "--seed", seed, "--rig", "fine.toml", "--cell", "strong.json");
  const means_A = truthOf(run, "current_A").flat().slice(1);
  const times_s = levels_A.map((level_A, index) => {
    const before_A = levels_A[index - 1] ?? 0;
    const band_A = 0.05 * Math.abs(level_A - before_A);
    const tau_s = lagOf(rig, level_A > 0 ? "charger" : "discharger");
    const left = Math.exp(-FRAME_S / tau_s);
    const leftInMean = ((1 - left) * tau_s) / FRAME_S;
    let [start_A, settled_s] = [before_A * level_A > 0 ? before_A : 0, 0];
    for (const [frame, mean_A] of means_A.slice(index * frames, (index + 1) * frames).entries()) {
      const goal_A = (mean_A - start_A * leftInMean) / (1 - leftInMean);
      for (let part = 1; part <= 100; part++) {
        const current_A = goal_A + (start_A - goal_A) * left ** (part / 100);
        if (Math.abs(current_A - level_A) > band_A) settled_s = (frame + (part + 1) / 100) * FRAME_S;
      }
      start_A = goal_A + (start_A - goal_A) * left;
    }
    return settled_s;
  });
  return 1000 * Math.max(...times_s);
}

function overshoot_mV(seed: string): number {
  const steps = [...CYCLE.slice(0, 2), "Discharge at 1C for 1 minute", "Hold at 4.2 V for 1 minute"];
  return 1000 * (Math.max(...truthOf(cycle(steps, "--soc", "0.85", "--seed", seed), "highest_V").flat()) - 4.2);
}

function accuracy(): Figure[] {
  const pulses_A = [-5, 0, 2.9, 0, -2.5, 0, 1.5, 0, -1, 2].flatMap((current_A) => Array<number>(30).fill(current_A));
  const target = { unit: "mA", atMost: 4 };
  const figures: Figure[] = [
    {
      name: "Pulses of 30 s: RMS error of the true 1 s means, worst of 10 seeds",
      value: tracking_mA("pulses.csv", pulses_A),
      ...target,
    },
    {
      name: "Settling to 95 %, worst of 38 steps and 10 seeds",
      value: Math.max(...SEEDS.map(settling_ms)),
      unit: "ms",
      atMost: 10,
    },
    {
      name: "CV overshoot of the true voltage, worst of 10 seeds",
      value: Math.max(...SEEDS.map(overshoot_mV)),
      unit: "mV",
      atMost: 5,
    },
  ];
  if (!hasSharedData) {
    console.error(`  UDDS is skipped: there is no ${UDDS}.`);
    return figures;
  }
  const { current_A } = readProfile(UDDS, { sign: "discharge", scale: UDDS_SCALE }, console.error);
  const value = tracking_mA("udds.csv", [...current_A.slice(0, -1)]);
  return figures.toSpliced(1, 0, { name: `UDDS × ${UDDS_SCALE}: the same`, value, ...target });
}

function selfTest(): Figure[] {
  const { self_test } = cellrig<LinearCalibrationOutcome>("calibrate", "--rig", "linear", "--seed", "99").json;
  return SIDES.flatMap((side) => {
    const { r_squared = Number.NaN, dnl_low_steps = 0, dnl_high_steps = 0, settle_s } = self_test?.[side] ?? {};
    return [
      { name: `Self-test, ${side}: 1 − R²`, value: 1e6 * (1 - r_squared), unit: "ppm", atMost: 100 },
      { name: `Self-test, ${side}: worst DNL`, value: Math.max(-dnl_low_steps, dnl_high_steps), unit: "steps" },
      { name: `Self-test, ${side}: the analog loop's settling`, value: 1000 * (settle_s ?? Number.NaN), unit: "ms" },
    ];
  });
}

function pico(): Figure[] {
  const steps = [
    ...["Discharge at 1C for 5 s", "Charge at 1C until 4.045 V", "Hold at 4.045 V for 5 s", "Rest for 2 s"],
    ...["Discharge at 8 W for 5 s", "Discharge at 2 Ohm for 5 s", profileStep("short.csv", [1, -3, 2, -0.5], 1)],
  ];
  const [sim, emulated] = ["sim", "pico-emu"].map((board) => cycle(steps, "--board", board).json) as [
    CycleOutcome,
    CycleOutcome,
  ];
  const worst = (value: (step: CycleOutcome["steps"][number]) => number): number =>
    1000 *
    Math.max(
      ...sim.steps.map((step, index) =>
        Math.abs(value(step) - value(emulated.steps[index] ?? { ...step, end_V: Number.NaN })),
      ),
    );
  return [
    {
      name: "pico-emu against sim, every mode: a step's mean current",
      value: worst((step) => (3600 * step.charge_Ah) / step.duration_s),
      unit: "mA",
      atMost: 10,
    },
    { name: "pico-emu against sim: a step's end voltage", value: worst((step) => step.end_V), unit: "mV", atMost: 1 },
    {
      name: "pico-emu: worst step, of 100000 cycles in a tick",
      value: emulated.timing.worst_step_cycles ?? Number.NaN,
      unit: "cycles",
    },
    { name: "pico-emu: overruns", value: emulated.timing.overruns, unit: "", atMost: 0 },
  ];
}

function faults(): Figure[] {
  const injected = [
    "short-load",
    "open-sensor",
    "reversed-cell",
    "board-overheat",
    "overheat",
    "open-thermocouple",
    "stuck-adc",
    "host-loss",
  ];
  const delays = injected.map((fault) => {
    const found = cycle(["Discharge at 1C for 1 minute"], "--inject", `${fault}@5`).json.fault;
    return {
      name: `${fault}, named ${found?.name}: safe after`,
      value: 1000 * ((found?.safe_at_s ?? Number.NaN) - 5),
      unit: "ms",
      atMost: 2000,
    };
  });
  const limits = [
    ["Charge at 1C for 2 hours", "0.95", "highest_V", (volts: number[]) => Math.max(...volts) - 4.25],
    ["Discharge at 1C for 2 hours", "0.05", "lowest_V", (volts: number[]) => 2.5 - Math.min(...volts)],
  ] as const;
  const excursions = limits.map(([step, soc, column, past]) => {
    const run = cycle([step], "--soc", soc);
    return {
      name: `${run.json.fault?.name}: the true voltage passes the limit by`,
      value: 1000 * past(truthOf(run, column).flat()),
      unit: "mV",
      atMost: 10,
    };
  });
  return [...delays, ...excursions];
}

function speed(): Figure[] {
  const [ten, hundred] = ["10", "100"].map((repeat) => {
    const run = cycle(CYCLE, "--soc", "0.1", "--repeat", repeat);
    rmSync(run.json.run, { recursive: true });
    return run;
  }) as [Timed<CycleOutcome>, Timed<CycleOutcome>];
  const times = ({ json, wall_s }: Timed<CycleOutcome>): number => json.board_time_s / wall_s;
  return [
    { name: "10 full cycles: board time over whole-process time", value: times(ten), unit: "×", atLeast: 2000 },
    { name: "100 full cycles: the same", value: times(hundred), unit: "×", atLeast: 2000 },
    { name: "100 full cycles: steps done", value: hundred.json.steps.length, unit: "", atLeast: 100 * CYCLE.length },
    { name: "10 full cycles: peak memory", value: ten.peak_MB, unit: "MB", atMost: 250 },
    { name: "Peak memory, 100 cycles over 10", value: hundred.peak_MB / ten.peak_MB, unit: "×", atMost: 1.1 },
  ];
}

export async function run(): Promise<Figure[]> {
  return [...accuracy(), ...selfTest(), ...pico(), ...faults(), ...speed()];
}
