// A Kramers-Kronig ladder absorbs most of a drift, and leaves residuals as small as a good cell's. Their shape gives it away.
import { largestMagnitude } from "../../common/numbers.ts";
import { dot } from "../../numerics/vectors.ts";
import { informationOf, type Shape, type Weighted, weightedColumn } from "./weighted.ts";

/** One Kramers-Kronig fit: what its elements span, and what they leave of the spectrum. */
export interface LadderFit {
  basis: Float64Array[];
  rest: Float64Array;
  pairs: number;
  score: number;
}

/** By how much a drift must lower the score: about four standard errors. */
const LEAST_GAIN = 15;
/** A drift fails if it changes the impedance by `size` and explains `share` of the squared residuals, in either row. */
const FAILING_DRIFTS = [
  { size: 0.005, share: 0.85 },
  { size: 0.035, share: 0.2 },
];

/** Half the usual penalty, since a ladder that is too short fails good data. */
export const scoreOf = (cost: number, rows: number, columns: number): number =>
  informationOf(cost, rows, columns / 2, 1e-6);

/** The size of the drift that fails this spectrum, if there is one. The best ladder comes first. */
export function driftOf(data: Weighted, ladders: LadderFit[]): number | undefined {
  const plain = ladders[0] as LadderFit;
  const drifts = driftsFor(data, plain.rest).map((column) => ({ column, largest: largestMagnitude(column) }));
  let best = { score: plain.score - LEAST_GAIN, share: 0, size: 0 };
  // The best ladder may be long only to imitate the drift, so each is tried with it.
  for (const { basis, rest } of ladders) {
    const cost = dot(rest, rest);
    for (const { column, largest } of drifts) {
      const whole = dot(column, column);
      let unexplained = whole;
      for (const unit of basis) unexplained -= dot(unit, column) ** 2;
      if (!(unexplained > 1e-11 * whole)) continue;
      const along = dot(column, rest);
      const share = Math.min(along ** 2 / unexplained / cost, 1);
      const score = scoreOf(cost * (1 - share), rest.length, basis.length);
      if (score < best.score) best = { score, share, size: (Math.abs(along) / unexplained) * largest };
    }
  }
  return FAILING_DRIFTS.some(({ size, share }) => best.size > size && best.share > share) ? best.size : undefined;
}

/** Built on the fitted impedance: the measured one would bring the very noise that is to be explained. */
function driftsFor(data: Weighted, rest: Float64Array): Float64Array[] {
  const { lowest, highest, target, weights } = data;
  const fitted = target.map((value, row) => (value - (rest[row] as number)) / (weights[row] as number));
  const ohmic_ohm = fitted.reduce((least, value, row) => (row % 2 ? least : Math.min(least, value)), Infinity);
  // A sweep spends equal time on each point, or a number of periods, or something between.
  const place = (omega: number) => Math.log(highest / omega) / Math.log(highest / lowest);
  const clocks: ((omega: number) => number)[] = [
    place,
    (omega) => place(omega) ** 2,
    (omega) => (1 - place(omega)) ** 2,
    (omega) => Math.sqrt(lowest / omega),
    (omega) => lowest / omega,
  ];
  // What drifts: the whole impedance, all but the ohmic part, or the ohmic part alone.
  const parts: Shape[] = [
    (_, i) => [fitted[2 * i] as number, fitted[2 * i + 1] as number],
    (_, i) => [(fitted[2 * i] as number) - ohmic_ohm, fitted[2 * i + 1] as number],
    () => [1, 0],
  ];
  const columns = parts.map((part) => weightedColumn(data, part));
  return clocks.flatMap((clock) => {
    const times = data.omegas.map(clock);
    return columns.map((column) => column.map((value, row) => value * (times[row >> 1] as number)));
  });
}
