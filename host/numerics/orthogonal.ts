// Modified Gram-Schmidt. The QR of ml-matrix refuses columns that depend on each other, and these fits expect some.
import { addScaled, dot, normalize } from "./vectors.ts";

/** A column with less than this share of its length left is only rounding. */
const DEPENDENT = 1e-11;

/** The part of `column` that the orthonormal `basis` cannot express. */
export function remainderOf(column: Float64Array, basis: Float64Array[]): Float64Array {
  const rest = column.slice();
  // The second pass removes what rounding left of the first.
  for (let pass = 0; pass < 2; pass++) for (const unit of basis) addScaled(rest, unit, -dot(rest, unit));
  return rest;
}

/** An orthonormal basis of what the columns span. */
export function basisOf(columns: Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const column of columns) {
    const rest = remainderOf(column, basis);
    if (normalize(rest) > DEPENDENT * Math.sqrt(dot(column, column))) basis.push(rest);
  }
  return basis;
}
