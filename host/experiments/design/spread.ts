// The cells that the agent is trained on: circuits drawn at random about one cell.

import { InputError } from "../../common/errors.ts";
import { clamp } from "../../common/numbers.ts";
import { type Cell, defaultThermal, ocvAt } from "../../formats/cells/cell.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { Random } from "../../learning/random.ts";
import { DEFAULT_MARGIN, type Scope, scopeOf, USUAL_SOC } from "./scope.ts";

const OCV_SOCS = Array.from({ length: 41 }, (_, at) => at / 40);
const MOST_DRAWS = 20;

/** With three pairs, as the paper's training model has. Only its size and its OCV's shape come from `base`. */
export function drawCell(base: Cell, random: Random): Cell {
  const between = (low: number, high: number): number => low * (high / low) ** random.uniform();
  const capacity_Ah = base.capacity_Ah * between(0.4, 3);
  const r0_ohm = between(0.03, 0.5) / capacity_Ah;
  const [middle_V, bend, flatness] = [ocvAt(base, 0.5), between(0.8, 1.25), Math.min(1, between(0.15, 4))];
  // A flat curve, like that of LFP, keeps its knees.
  const V = OCV_SOCS.map((soc) => {
    const inner_V = ocvAt(base, clamp(soc ** bend, 0.1, 0.975));
    return ocvAt(base, soc ** bend) - (1 - flatness) * (inner_V - middle_V);
  });
  const thermal = defaultThermal(capacity_Ah);
  return {
    name: `a cell like ${base.name}`,
    capacity_Ah,
    ocv: { soc: OCV_SOCS, V },
    l_H: 0,
    r0_ohm,
    rc: [between(0.01, 2), between(5, 50), between(100, 1000)].map((tau_s) => ({
      r_ohm: r0_ohm * between(0.1, 0.8),
      tau_s,
    })),
    limits: {
      ...base.limits,
      min_V: (V[0] ?? 0) + random.uniform(0, 0.2),
      max_V: (V.at(-1) ?? 0) + random.uniform(0, 0.1),
      max_charge_A: capacity_Ah * between(0.5, 2),
      max_discharge_A: capacity_Ah * between(1, 4),
    },
    thermal: { ...thermal, surface_to_ambient_K_per_W: thermal.surface_to_ambient_K_per_W * between(0.4, 2) },
  };
}

/** A cell and a start for each seed. Half start at the usual SOC. */
export function spreadAbout(base: Cell, rig: LinearRig): (seed: number) => Scope {
  const own = scopeOf({ cell: base, rig, soc: 0.5, margin: DEFAULT_MARGIN });
  return (seed) => {
    const random = new Random(seed);
    for (let draw = 0; draw < MOST_DRAWS; draw++) {
      const cell = drawCell(base, random);
      const soc = random.uniform() < 0.5 ? USUAL_SOC : random.uniform(0.1, 1);
      try {
        return scopeOf({ cell, rig, soc, margin: DEFAULT_MARGIN * random.uniform(0.3, 1.5) });
      } catch (error) {
        // About a cell at the edge of what the rig can do, some draws fall beyond it.
        if (!(error instanceof InputError)) throw error;
      }
    }
    return own;
  };
}
