import { toDecimals } from "../../common/numbers.ts";

/** With a fixed number of decimals, so that a column's digits line up. */
export const percent = (fraction: number, decimals = 2): string => `${toDecimals(100 * fraction, decimals)} %`;
