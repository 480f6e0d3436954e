import type { Estimate } from "../../analysis/identify/result.ts";
import type { Cell } from "../../formats/cells/cell.ts";

/** What the fit of any model gives. */
export interface Fitted {
  cell: Cell;
  /** The starting SOC of each trial. */
  starts: number[];
  /** For each trial, whether the fit let its voltage lie off the model. */
  shapeOnly?: boolean[];
  parameters: Estimate[];
  iterations: number;
  converged: boolean;
}
