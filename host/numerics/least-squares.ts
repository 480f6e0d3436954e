import { Matrix, solve } from "ml-matrix";

export interface LinearFit {
  /** One for each column. */
  coefficients: number[];
  /** The sum of squared residuals. */
  cost: number;
}

/** Each row is the columns' values and then the value to be fitted. The columns must be independent. */
export function leastSquares(rows: number[][]): LinearFit {
  const design = new Matrix(rows.map((row) => row.slice(0, -1)));
  const target = Matrix.columnVector(rows.map((row) => row.at(-1) ?? 0));
  const solution = solve(design, target);
  return { coefficients: solution.to1DArray(), cost: design.mmul(solution).sub(target).norm() ** 2 };
}
