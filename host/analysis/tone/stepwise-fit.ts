// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/**
 * Least squares that adds terms one at a time while the evidence (the restricted marginal likelihood) rises.
 *
 * Columns are orthogonalised by modified Gram-Schmidt, because a drift can be 10⁶ times the noise. Each column carries
 * three more entries, left out of inner products, that record how much of the first three columns it holds. On the
 * data's column they end as minus the coefficients, and on the others they give the variance.
 */

import { addScaled, dot } from "../../numerics/vectors.ts";
import type { Term } from "./drift-terms.ts";
import type { Whitener } from "./random-drift.ts";

const WANTED = 3;
const MOST_TERMS = 8;
/** Fewer degrees of freedom than this say too little about the noise. */
const LEAST_FREEDOM = 3;
/** A column with less than this share of its squares left holds only rounding. */
const ROUNDING = 1e-22;

export interface DriftModel {
  /** Of the first three columns. */
  coefficients: [number, number, number];
  /** The variance of the first coefficient plus that of the second, for unit noise. */
  gain: number;
  /** The residual's sum of squares and its degrees of freedom. */
  squares: number;
  freedom: number;
  /** The log evidence, without and with the residual's part. */
  prior: number;
  evidence: number;
}

interface Column {
  source: Float64Array;
  values: Float64Array;
  rounding: number;
  /** Inner products with itself and with the data. */
  squares: number;
  withData: number;
}

/** Without the three entries that are carried along. */
const inner = (a: Float64Array, b: Float64Array): number => dot(a, b, a.length - WANTED);

const fitEvidence = (squares: number, freedom: number) => (-freedom / 2) * Math.log(squares / freedom);

/** The model with one more term, or nothing if the term explains no more than noise would. */
function extend(model: DriftModel, a: Column, b: Column | undefined, cost: number): DriftModel | undefined {
  if (!(a.squares > a.rounding)) return b && extend(model, b, undefined, cost);
  // `b` counts only for its part across `a`. A lone column is a pair whose second column is infinitely long.
  const along = b ? inner(a.values, b.values) / a.squares : 0;
  const across = b ? b.squares - along * along * a.squares : Infinity;
  if (b && !(across > b.rounding + 1e-10 * b.squares)) return extend(model, a, undefined, cost);
  const ofA = a.withData / a.squares;
  const ofB = b ? (b.withData - along * a.withData) / across : 0;
  const explained = ofA * a.withData + (b ? ofB * ofB * across : 0);
  const size = b ? 2 : 1;
  const freedom = model.freedom - size;
  const squares = Math.max(model.squares - explained, 1e-10 * model.squares);
  // The term's prior variance is fitted too, which shrinks a doubtful term towards zero.
  const belief = 1 - squares / freedom / (explained / size);
  if (freedom < LEAST_FREEDOM || !(belief > 0)) return;

  const coefficients: DriftModel["coefficients"] = [0, 0, 0];
  let gain = model.gain;
  for (let c = 0, at = a.values.length - WANTED; c < WANTED; c++, at++) {
    const inA = a.values[at]!;
    const inB = b ? b.values[at]! - along * inA : 0;
    coefficients[c] = model.coefficients[c]! + belief * (ofA * inA + ofB * inB);
    if (c < 2) gain += belief * ((inA * inA) / a.squares + (inB * inB) / across);
  }
  const prior = model.prior - cost - (size / 2) * Math.log(explained / size);
  return { coefficients, gain, squares, freedom, prior, evidence: prior + fitEvidence(squares, freedom) };
}

export class StepwiseFit {
  private readonly count: number;
  private readonly fixed: Column[];
  private readonly data: Column;
  private readonly optional: Column[];
  private readonly terms: { columns: Column[]; cost: number }[];

  constructor(data: Float64Array, fixed: Float64Array[], terms: Term[]) {
    this.count = data.length;
    const sources = [data, ...fixed, ...new Set(terms.flatMap((term) => term.columns))];
    const size = this.count + WANTED;
    const store = new Float64Array(sources.length * size);
    const columns = sources.map((source, k) => {
      return { source, values: store.subarray(k * size, (k + 1) * size), rounding: 0, squares: 0, withData: 0 };
    });
    this.data = columns[0]!;
    this.fixed = columns.slice(1, 1 + fixed.length);
    this.optional = columns.slice(1 + fixed.length);
    this.terms = terms.map((term) => ({ ...term, columns: term.columns.map((c) => columns[sources.indexOf(c)]!) }));
  }

  /** Every model met on the way, starting with the one that has no term. `cost` is minus the noise's log prior. */
  models(noise: Whitener, cost: number, withTerms: boolean): DriftModel[] {
    const open = [...this.fixed, this.data, ...(withTerms ? this.optional : [])];
    for (let k = 0; k < open.length; k++) {
      const { source, values } = open[k]!;
      noise.apply(source, values);
      for (let c = 0; c < WANTED; c++) values[this.count + c] = c === k ? 1 : 0;
      open[k]!.rounding = ROUNDING * inner(values, values);
    }
    const state = { gain: 0, freedom: this.count, prior: -cost - noise.logDeterminant / 2 };
    for (const column of this.fixed) state.prior -= Math.log(this.eliminate(column, open, state)) / 2;

    let model = this.solution(state);
    const models = [model];
    for (let step = 0; withTerms && step < MOST_TERMS && model.squares > 10 * this.data.rounding; step++) {
      const chosen = this.bestTerm(model, models);
      if (!chosen) break;
      for (const column of chosen.columns) this.eliminate(column, open, state);
      state.prior = chosen.prior;
      model = this.solution(state);
    }
    return models;
  }

  /** Removes a column from all that are open. Returns its sum of squares, or 1 if nothing of it was left. */
  private eliminate(column: Column, open: Column[], state: { gain: number; freedom: number }): number {
    const { values } = column;
    const squares = inner(values, values);
    open.splice(open.indexOf(column), 1);
    const isEmpty = !(squares > column.rounding);
    column.rounding = Infinity;
    if (isEmpty) return 1;
    for (const other of open) addScaled(other.values, values, -inner(values, other.values) / squares);
    state.gain += (values[this.count]! ** 2 + values[this.count + 1]! ** 2) / squares;
    state.freedom--;
    return squares;
  }

  private solution({ gain, freedom, prior }: { gain: number; freedom: number; prior: number }): DriftModel {
    const { values, rounding } = this.data;
    const squares = Math.max(inner(values, values), rounding, 1e-200);
    const coefficients: DriftModel["coefficients"] = [-values.at(-3)!, -values.at(-2)!, -values.at(-1)!];
    return {
      coefficients,
      gain,
      squares,
      freedom,
      prior,
      evidence: prior + fitEvidence(squares, Math.max(freedom, 1)),
    };
  }

  private bestTerm(model: DriftModel, models: DriftModel[]): { columns: Column[]; prior: number } | undefined {
    for (const column of this.optional) {
      column.squares = inner(column.values, column.values);
      column.withData = inner(column.values, this.data.values);
    }
    let best = model;
    let chosen: Column[] | undefined;
    for (const { columns, cost } of this.terms) {
      const next = extend(model, columns[0]!, columns[1], cost);
      if (!next) continue;
      models.push(next);
      if (next.evidence > best.evidence) {
        best = next;
        chosen = columns;
      }
    }
    return chosen && { columns: chosen, prior: best.prior };
  }
}
