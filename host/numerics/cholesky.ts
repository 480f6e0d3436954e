// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
// A spectrum takes thousands of these solves, and ml-matrix, which allocates for each, takes 4 to 20 times as long.

/**
 * Turns the lower triangle of a symmetric matrix, row by row, into L of L·Lᵀ. False if it is not positive definite.
 * `leastPivot` is for a matrix whose pivots are known to be that large, whatever rounding makes of them.
 */
export function factorize(matrix: Float64Array, size: number, leastPivot = 0): boolean {
  for (let i = 0, row = 0; i < size; i++, row += size) {
    let pivot = matrix[row + i]!;
    for (let j = 0, above = 0; j < i; j++, above += size) {
      let left = matrix[row + j]!;
      for (let k = 0; k < j; k++) left -= matrix[row + k]! * matrix[above + k]!;
      left /= matrix[above + j]!;
      matrix[row + j] = left;
      pivot -= left * left;
    }
    pivot = Math.max(pivot, leastPivot);
    if (!(pivot > 0 && pivot < Infinity)) return false;
    matrix[row + i] = Math.sqrt(pivot);
  }
  return true;
}

/** Solves L·x = right. `x` may be `right` itself. */
export function solveLower(factor: Float64Array, size: number, right: Float64Array, x: Float64Array): void {
  for (let i = 0, row = 0; i < size; i++, row += size) {
    let left = right[i]!;
    for (let j = 0; j < i; j++) left -= factor[row + j]! * x[j]!;
    x[i] = left / factor[row + i]!;
  }
}

let factor = new Float64Array(0);
let part = new Float64Array(0);

/**
 * Solves (gram + diag(ridges))·x = right for the unknowns in `free`, and sets the others to zero. False if it is
 * singular. Where `free` rises, only the lower triangle is read.
 */
export function solveNormal(
  gram: Float64Array,
  ridges: Float64Array,
  right: Float64Array,
  free: number[],
  x: Float64Array,
): boolean {
  const size = free.length;
  if (part.length < size) [factor, part] = [new Float64Array(size * size), new Float64Array(size)];
  const lower = factor;
  const values = part;
  for (let i = 0; i < size; i++) {
    const unknown = free[i]!;
    for (let j = 0; j <= i; j++) lower[i * size + j] = gram[unknown * right.length + free[j]!]!;
    lower[i * size + i]! += ridges[unknown]!;
    values[i] = right[unknown]!;
  }
  if (!factorize(lower, size)) return false;
  solveLower(lower, size, values, values);
  x.fill(0);
  for (let i = size - 1; i >= 0; i--) {
    let left = values[i]!;
    for (let j = i + 1; j < size; j++) left -= lower[j * size + i]! * values[j]!;
    x[free[i]!] = values[i] = left / lower[i * size + i]!;
  }
  return true;
}
