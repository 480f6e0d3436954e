// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/** Shapes that a cell's voltage is known to follow besides the tone. */
import { ONE, type ToneRows, U, U_SQUARED } from "./rows.ts";

/** One or two columns that enter a fit together, if the data ask for them. */
export interface Term {
  columns: Float64Array[];
  /** Minus the log of the prior odds that a record holds this term. */
  cost: number;
}

const MOST_KINKS = 80;

/** What `shape(t)` adds to each row, from the parabola through three Gauss points of the row's window. */
export function shapeColumn(rows: ToneRows, shape: (periods: number) => number): Float64Array {
  const column = new Float64Array(rows.count);
  const one = rows.columns[ONE]!;
  const u = rows.columns[U]!;
  const uSquared = rows.columns[U_SQUARED]!;
  let level = 0;
  let slope = 0;
  let bend = 0;
  for (let i = 0; i < rows.count; i++) {
    const time = rows.time[i]!;
    if (i === 0 || time !== rows.time[i - 1]) {
      const step = rows.width[i]! * Math.sqrt(0.15);
      const before = shape(time - step);
      const after = shape(time + step);
      level = shape(time);
      slope = (after - before) / (2 * step);
      bend = (after + before - 2 * level) / (2 * step * step);
    }
    column[i] = level * one[i]! + slope * u[i]! + bend * uSquared[i]!;
  }
  return column;
}

export function driftTerms(rows: ToneRows): Term[] {
  const { periods, edges } = rows;
  const power = (order: number) => shapeColumn(rows, (t) => (t / periods - 0.5) ** order);
  const [square, cube] = [power(2), power(3)];
  const terms: Term[] = [
    { columns: [square], cost: 1 },
    { columns: [square, cube], cost: 2 },
    { columns: [cube], cost: 3 },
    { columns: [power(4)], cost: 3 },
  ];

  // Relaxation after the bias or the tone was switched on. The second column lets the time constant adjust.
  for (let tau = periods / 2; tau > edges[1]! / 3; tau /= 2) {
    const decay = shapeColumn(rows, (t) => Math.exp(-t / tau));
    terms.push({ columns: [decay, shapeColumn(rows, (t) => (t / tau) * Math.exp(-t / tau))], cost: 3 });
  }

  // A kink anywhere inside a window is the sum of two kinks at its edges.
  // Each is a column as long as the record, so a long record gets them at every few edges only.
  const every = Math.ceil(edges.length / MOST_KINKS);
  const kinks = edges
    .slice(1, -1)
    .filter((_, index) => index % every === 0)
    .map((edge) => shapeColumn(rows, (t) => Math.max(t - edge, 0)));
  for (let k = 1; k < kinks.length; k++) {
    terms.push({ columns: kinks.slice(k - 1, k + 1), cost: 2 + Math.log(kinks.length) });
  }
  return terms;
}
