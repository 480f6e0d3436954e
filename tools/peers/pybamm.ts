// The DFN beside PyBaMM's, on a 1C discharge of the BPX examples from SOC 1 to the lower cut-off.

import { execFileSync } from "node:child_process";
import { rms } from "../../host/common/numbers.ts";
import { DEFAULT_RESOLUTION, type Resolution } from "../../host/runner/dfn.ts";
import { openDfn } from "../../host/runner/model.ts";
import { BPX_FILES, bpxCell } from "../../test/assembly/plant/dfn/cells.ts";
import type { Figure } from "../../test/figure.ts";
import { hasSharedData, sharedData } from "../../test/shared-data.ts";
import { pythonWith } from "./python.ts";

type Name = keyof typeof BPX_FILES;
type Mesh = Omit<Resolution, "tolerance_V">;
interface Discharge {
  voltage_V: number[];
  solve_s: number;
}

const PERIOD_S = 10;
const REPEATS = 5;
const FINE: Mesh = { electrode: 40, separator: 20, radial: 80 };
/** PyBaMM's default. */
const EQUAL: Mesh = { electrode: 20, separator: 20, radial: 20 };
/** Loosest first. IDAKLU is timed at the first whose steps add under MOST_ERROR_V, and we must then be as accurate. */
const TOLERANCES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
const TIGHT = 1e-8;
const MOST_ERROR_V = 1e-4;

function theirs(name: Name, runs: [mesh: Mesh, tolerance: number, repeats: number][]): Discharge[] {
  const path = sharedData(BPX_FILES[name]);
  const requests = runs.map(([mesh, tolerance, repeats]) => ({
    path,
    ...mesh,
    tolerance,
    repeats,
    period_s: PERIOD_S,
  }));
  const python = pythonWith(["pybamm[bpx]==26.12.1.0"]);
  const script = "tools/peers/pybamm_discharge.py";
  return JSON.parse(execFileSync(python, [script, JSON.stringify(requests)], { encoding: "utf8" }));
}

function ours(name: Name, resolution: Resolution, rows: number): Discharge {
  const cell = bpxCell(name);
  const model = openDfn(cell, 1, { resolution });
  const time_s = Float64Array.from({ length: rows }, (_, row) => row * PERIOD_S);
  const current_A = time_s.map(() => -cell.capacity_Ah);
  let best: Discharge = { voltage_V: [], solve_s: Infinity };
  for (let repeat = 0; repeat <= REPEATS; repeat++) {
    const start_ms = performance.now();
    model.reset(1);
    const { voltage_V } = model.run(time_s, current_A);
    const solve_s = (performance.now() - start_ms) / 1000;
    if (solve_s < best.solve_s) best = { voltage_V: [...voltage_V], solve_s };
  }
  return best;
}

const apart_V = (a: Discharge, b: Discharge): number =>
  rms(a.voltage_V.slice(0, b.voltage_V.length).map((each_V, row) => each_V - (b.voltage_V[row] ?? 0)));

function compare(name: Name): Figure[] {
  const [fine, tight, ...timed] = theirs(name, [
    [FINE, TIGHT, 0],
    [EQUAL, TIGHT, 0],
    ...TOLERANCES.map((tolerance): [Mesh, number, number] => [EQUAL, tolerance, REPEATS]),
  ]);
  const peer = tight && timed.find((each) => apart_V(each, tight) < MOST_ERROR_V);
  if (!fine || !tight || !peer) throw new Error(`PyBaMM did not converge on ${name}`);
  const rows = fine.voltage_V.length;
  const ourTight = ours(name, { ...EQUAL, tolerance_V: TIGHT }, rows);
  const ourTimed = [1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6].map((tolerance_V) =>
    ours(name, { ...EQUAL, tolerance_V }, rows),
  );
  const own = ourTimed.find((each) => apart_V(each, ourTight) <= apart_V(peer, tight)) ?? ourTight;
  const inMillivolts = (what: string, value_V: number, atMost?: number): Figure => ({
    name: `${name}: ${what}`,
    value: 1000 * value_V,
    unit: "mV RMS",
    atMost,
  });
  return [
    inMillivolts("against PyBaMM, both converged", apart_V(ours(name, { ...FINE, tolerance_V: 1e-6 }, rows), fine), 2),
    inMillivolts(
      "default mesh and tolerance, against converged PyBaMM",
      apart_V(ours(name, DEFAULT_RESOLUTION, rows), fine),
      2,
    ),
    inMillivolts("at 20 points each way, IDAKLU's error from its steps", apart_V(peer, tight)),
    inMillivolts("ours", apart_V(own, ourTight)),
    inMillivolts("IDAKLU's whole error there, against converged PyBaMM", apart_V(peer, fine)),
    inMillivolts("ours", apart_V(own, fine)),
    { name: `${name}: IDAKLU's solve time`, value: 1000 * peer.solve_s, unit: "ms" },
    { name: `${name}: our solve time over IDAKLU's`, value: own.solve_s / peer.solve_s, unit: "", atMost: 0.5 },
  ];
}

export async function run(): Promise<Figure[]> {
  if (!hasSharedData) console.error("Skipped: ../shared/data is missing.");
  return hasSharedData ? [...compare("NMC"), ...compare("LFP")] : [];
}
