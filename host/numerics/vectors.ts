// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index

/** Of the first `count` entries. */
export function dot(a: Float64Array, b: Float64Array, count = a.length): number {
  // Two sums, so that one addition need not wait for the last.
  let even = 0;
  let odd = 0;
  let i = count - 1;
  for (; i > 0; i -= 2) {
    even += a[i]! * b[i]!;
    odd += a[i - 1]! * b[i - 1]!;
  }
  return even + odd + (i === 0 ? a[0]! * b[0]! : 0);
}

/** Adds `factor` times `column` to `target`. */
export function addScaled(target: Float64Array, column: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i]! += factor * column[i]!;
}

/** Entry by entry, into `product`, which may be one of the two. */
export function multiply(product: Float64Array, a: Float64Array, b: Float64Array): Float64Array {
  for (let i = 0; i < a.length; i++) product[i] = a[i]! * b[i]!;
  return product;
}

/** Scales a column to unit length, and returns the length it had. */
export function normalize(column: Float64Array): number {
  const length = Math.sqrt(dot(column, column));
  if (length > 0) for (let i = 0; i < column.length; i++) column[i]! /= length;
  return length;
}

/** The products of all pairs of columns, row by row. */
export function gramOf(
  columns: Float64Array[],
  gram: Float64Array = new Float64Array(columns.length ** 2),
): Float64Array {
  const size = columns.length;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) gram[i * size + j] = gram[j * size + i] = dot(columns[i]!, columns[j]!);
  }
  return gram;
}

/** The mean of `valueAt` over the indices of `weights`. */
export function weightedMean(weights: ArrayLike<number>, valueAt: (index: number) => number): number {
  let sum = 0;
  let total = 0;
  for (let i = 0; i < weights.length; i++) {
    sum += weights[i]! * valueAt(i);
    total += weights[i]!;
  }
  return sum / total;
}
