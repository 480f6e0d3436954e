/** What a table in a cell can stand in for. Pair n has its resistance at `Pairs` + 2n, and its time constant next. */
export enum Quantity {
  Capacity,
  /** What temperature adds to the OCV. */
  OcvShift,
  R0,
  Pairs,
}
