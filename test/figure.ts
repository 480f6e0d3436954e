/** One measured number. Each file in tools/bench/ or tools/peers/ that exports `run(): Promise<Figure[]>` is a suite. */
export interface Figure {
  name: string;
  value: number;
  unit: string;
  atLeast?: number;
  atMost?: number;
}

/** A figure that is not a number meets no target, even where it has none. */
export const isMet = ({ value, atLeast = -Infinity, atMost = Infinity }: Figure): boolean =>
  value >= atLeast && value <= atMost;
