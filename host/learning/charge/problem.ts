// Park, Moura and Lee's problem: charge to a target in the least time, within three limits.
import { isDeepStrictEqual } from "node:util";
import { InputError, quoted } from "../../common/errors.ts";
import { clamp, roundTo } from "../../common/numbers.ts";
import { type Cell, ocvAt } from "../../formats/cells/cell.ts";
import { type ChargeLimits, ceilingsOf, chargeLimits } from "../../formats/policies/charge-limits.ts";
import type { Layer } from "../../formats/policies/network.ts";
import type { ChargeObservation, PolicyOf } from "../../formats/policies/policy.ts";
import { formatDuration, formatQuantity } from "../../formats/quantity.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";

export interface ChargeProblem {
  cell: Cell;
  /** What the cell's true values must keep to. */
  limits: ChargeLimits;
  /** What the readings must keep to for that: lower by what the rig's sensors may be off. */
  ceilings: ChargeLimits;
  target_soc: number;
  /** The usual one. Training spreads around it. */
  ambient_degC: number;
}

/** What the rig measures. The core's temperature is hidden, and shows in the surface's rise since the last action. */
export type ChargeReading = Record<ChargeObservation, number>;

const PAPER = { limits: { max_charge_A: 5, max_V: 4.2, max_degC: 35 }, target_soc: 0.8 };
/** Where nca-18650 rests at the paper's 2.8 V. */
export const EMPTY_SOC = 0.002;
/** Beyond these there is no fast charge to learn. */
const LONGEST_S = 12 * 3600;
const LEAST_HEADROOM_K = 2;

/** At the largest current throughout. */
export const shortest_s = ({ cell, ceilings, target_soc }: ChargeProblem): number =>
  (3600 * cell.capacity_Ah * target_soc) / ceilings.max_charge_A;

/** A charge that is only tried out is given up after this. */
export const longestTrial_s = (problem: ChargeProblem): number => Math.ceil(8 * shortest_s(problem));

export const isPaperProblem = ({ cell, limits, target_soc, ambient_degC }: ChargeProblem): boolean =>
  cell.name === "nca-18650" && ambient_degC === 25 && isDeepStrictEqual({ limits, target_soc }, PAPER);

/** Some 60 actions a charge: 30 s in the paper's problem. */
export const actionPeriod_s = (problem: ChargeProblem): number =>
  clamp(5 * Math.round(shortest_s(problem) / 300), 5, 120);

/** From 10 K below the usual one, to 10 K above it or 60 % of the way to the limit. */
export function ambientRange({ ambient_degC, limits }: ChargeProblem): [number, number] {
  return [ambient_degC - 10, ambient_degC + Math.min(10, 0.6 * (limits.max_degC - ambient_degC))];
}

/** The paper's problem with these changes, as far as the cell's and the rig's own limits allow it. */
export function chargeProblem(
  cell: Cell,
  rig: LinearRig,
  { target_soc = PAPER.target_soc, ...wanted }: Partial<ChargeLimits & { target_soc: number }> = {},
): ChargeProblem {
  const limits = chargeLimits({ limits: { ...PAPER.limits, ...wanted } }, cell, rig);
  const { ambient_degC } = rig.simulation;
  const problem = { cell, limits, ceilings: ceilingsOf(limits, cell, rig), target_soc, ambient_degC };
  const name = quoted(cell.name);
  if (!(problem.ceilings.max_charge_A > 0 && shortest_s(problem) <= LONGEST_S)) {
    throw new InputError(
      `At ${formatQuantity(limits.max_charge_A, "A")}, ${name} takes over ${formatDuration(LONGEST_S)} to charge, or the rig cannot hold so small a current. Raise --max-current, and the cell's and the rig's limits if they are lower.`,
    );
  }
  if (problem.ceilings.max_degC < ambient_degC + LEAST_HEADROOM_K) {
    throw new InputError(
      `A limit of ${limits.max_degC} °C leaves ${name} no room to warm up from the rig's ambient ${ambient_degC} °C. Raise --max-temperature, and the cell's limit if it is lower.`,
    );
  }
  const rest_V = ocvAt(cell, target_soc);
  if (rest_V >= problem.ceilings.max_V) {
    throw new InputError(
      `${name} rests at ${rest_V.toFixed(3)} V at an SOC of ${target_soc}, so a charge within ${limits.max_V} V never gets there. Lower --until-soc, or raise --max-voltage.`,
    );
  }
  return problem;
}

/** The spans are narrow around each limit, which is where the network must tell readings apart. */
export function chargePolicy(problem: ChargeProblem, layers: Layer[]): PolicyOf<"charge"> {
  const { cell, limits, ceilings, target_soc } = problem;
  const { max_charge_A, max_V, max_degC } = limits;
  const [coldest_degC, warmest_degC] = ambientRange(problem);
  const tidy = (value: number): number => roundTo(value, 1e6);
  return {
    format: 1,
    kind: "charge",
    cell: cell.name,
    period_s: actionPeriod_s(problem),
    limits,
    target_soc,
    observations: [
      { name: "soc", low: 0, high: target_soc },
      { name: "voltage_V", low: tidy(max_V - 0.4), high: max_V },
      { name: "surface_degC", low: tidy(max_degC - 4), high: max_degC },
      { name: "surface_rise_degC", low: -0.5, high: 0.5 },
      { name: "current_A", low: 0, high: max_charge_A },
      { name: "ambient_degC", low: tidy(coldest_degC), high: tidy(warmest_degC) },
    ],
    actions: [{ name: "current_A", low: 0, high: tidy(ceilings.max_charge_A) }],
    layers,
  };
}
