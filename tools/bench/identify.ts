// Identification on P. Kollmeyer's measurements of a Panasonic 18650PF. They include one drive cycle, so parts of it
// and the 1C discharge stand in for others.

import type { Score } from "../../host/analysis/identify/result.ts";
import { type Trial, trialOf } from "../../host/analysis/identify/trial.ts";
import { mean } from "../../host/common/numbers.ts";
import { identifyCircuit } from "../../host/experiments/identify/circuit.ts";
import { score } from "../../host/experiments/identify/replay.ts";
import { readCyclerLog } from "../../host/formats/cycler/log.ts";
import type { Figure } from "../../test/figure.ts";
import { hasSharedData, sharedData } from "../../test/shared-data.ts";
import { cellrig } from "./command.ts";

const DATA = sharedData("cells");
const panasonic = (name: string): string => `${DATA}/panasonic-18650pf/${name}-25c.csv`;
const lg = (rate: string): string => `${DATA}/lg-m50/rate-${rate}c-25c.csv`;
const LOGS = ["c20-ocv", "hppc", "us06"].map(panasonic);
const CYCLE_S = 603;

const identify = (out: string, ...args: string[]) => cellrig<{ files: Score[] }>("identify", ...args, "--out", out);
const millivolts = (name: string, error_V = Number.NaN, atMost?: number): Figure => ({
  name,
  value: 1e3 * error_V,
  unit: "mV",
  atMost,
});

/** The current and the temperature of the hidden blocks are known to the fit, and their voltage is not. */
function hiddenBlocks([c20, hppc, us06]: [Trial, Trial, Trial], block_s: number): number {
  const isHidden = (time_s: number): boolean => Math.floor(time_s / block_s) % 2 === 1;
  const steps = us06.steps.map((step) => ({ ...step, isMeasured: step.isMeasured && !isHidden(step.time_s) }));
  const { cell } = identifyCircuit("blocks", [c20, hppc, { ...us06, steps }], () => {});
  const { time_s, model_V, voltage_V } = score(cell, us06, 1, "validate").traces;
  const errors_V = model_V
    .map((value_V, row) => Math.abs(value_V - (voltage_V[row] ?? 0)))
    .filter((_, row) => isHidden(time_s[row] ?? 0));
  return mean(errors_V);
}

export async function run(): Promise<Figure[]> {
  if (!hasSharedData) {
    console.log("  skipped: it needs ../shared/data");
    return [];
  }
  const all = identify("all.json", ...LOGS, "--validate", panasonic("1c-discharge"), "--soc", "1");
  const [, hppc, us06, oneC] = all.json.files;
  const [warm] = identify("thermal.json", panasonic("us06"), "--model", "thermal", "--cell", "all.json").json.files;
  const blind = identify("blind.json", ...LOGS.slice(0, 2), "--validate", panasonic("us06")).json.files.at(-1);
  const m50 = identify("m50.json", ...["0p1", "0p5", "2"].map(lg), "--validate", lg("1")).json.files.at(-1);
  const trials = LOGS.map((file) =>
    trialOf(
      file,
      readCyclerLog(file, {}, () => {}),
    ),
  ) as [Trial, Trial, Trial];
  return [
    { name: "Panasonic C/20, HPPC and US06: the whole command", value: all.wall_s, unit: "s", atMost: 20 },
    { name: "Peak memory", value: all.peak_MB, unit: "MB" },
    millivolts("Mean absolute error, fitted: HPPC", hppc?.mae_V),
    millivolts("Fitted: US06", us06?.mae_V, 10),
    millivolts("Held out: every other cycle of US06", hiddenBlocks(trials, CYCLE_S), 10),
    millivolts("Held out: the second half of every cycle of US06", hiddenBlocks(trials, CYCLE_S / 2), 10),
    millivolts("Held out: the 1C discharge of the new cell", oneC?.mae_V),
    millivolts("Held out: all of US06, with no sustained load fitted", blind?.mae_V),
    {
      name: "US06 surface, RMS error after the thermal fit",
      value: warm?.surface_rms_degC ?? Number.NaN,
      unit: "°C",
      atMost: 0.47,
    },
    millivolts("LG M50 fitted at 0.1C, 0.5C and 2C, held out: 1C", m50?.mae_V),
  ];
}
