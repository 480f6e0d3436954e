// SOC from a cell's voltage and current: by the OCV table alone, and by a Kalman filter that counts charge
// and weighs the table against the count.
//
// The table's errors are biases, not noise: a wrong resistance stays wrong. So a reading counts only as a
// fraction of a fresh one, by the time that has passed and the charge that has moved. It counts for less
// under load, and where the curve is flat.
import { clamp } from "../../control/clamp";
import { Knot, lookUp } from "../../control/look-up";
import { Branch, drop } from "./branch";

const FULL_PPM = 1_000_000;
const FRACTION_BITS: i64 = 40;
/** What calibration and the table leave, and the share of the resistive drop that is in doubt. */
const DOUBT_UV = 3000;
const DROP_DOUBT_ONE_IN = 5;
const LEAST_DOUBT_PPM = 500;
const MOST_DOUBT_PPM = 250_000;
/** A reading is fresh after this long, or once this much charge has moved. */
const FRESH_US: i64 = 600_000_000;
const FRESH_PPM: i64 = 50_000;
/** Added to the count's variance, in ppm², for each ppm moved: an error of 5 % over a third of the capacity. */
const COUNT_VARIANCE: i64 = 833;

@unmanaged
export class Estimator {
  private soc: i64;
  /** In ppm². It is 0 until the first reading. */
  private variance: i64;
  private slow_uV: i32;
  table_ppm: i32;

  get blend_ppm(): i32 {
    return clamp(<i32>(this.soc >> FRACTION_BITS), 0, FULL_PPM);
  }

  /** Takes the branch's means over the last `frames` frames. */
  update(branch: Branch, table: Knot, frames: i32, frame_us: i32): void {
    const elapsed_us = <i64>frames * frame_us;
    const gap_uV = drop(branch.cell_uA, branch.slow_ohm_q12) - this.slow_uV;
    this.slow_uV += <i32>((elapsed_us * gap_uV) / (<i64>branch.slow_tau_ms * 1000 + elapsed_us));
    const drop_uV = drop(branch.cell_uA, branch.cell_ohm_q12) + this.slow_uV;
    const ocv_uV = branch.cell_uV + drop_uV;
    const doubt_uV = DOUBT_UV + abs(drop_uV) / DROP_DOUBT_ONE_IN;
    const span_ppm = lookUp(table, branch.knots, ocv_uV + doubt_uV) - lookUp(table, branch.knots, ocv_uV - doubt_uV);
    const doubt_ppm = <i64>clamp(span_ppm >> 1, LEAST_DOUBT_PPM, MOST_DOUBT_PPM);
    this.table_ppm = lookUp(table, branch.knots, ocv_uV);

    if (this.variance === 0) {
      this.soc = (<i64>this.table_ppm) << FRACTION_BITS;
      this.variance = doubt_ppm * doubt_ppm;
      return;
    }
    const moved = branch.soc_per_uA_frame * branch.cell_uA * frames;
    const moved_q20 = abs(moved) >> (FRACTION_BITS - 20);
    this.soc -= moved;
    this.variance += (COUNT_VARIANCE * moved_q20) >> 20;

    const fresh_q20 = min<i64>((elapsed_us << 20) / FRESH_US + moved_q20 / FRESH_PPM, 1 << 20);
    const weighed_q20 = this.variance * fresh_q20;
    const gain_q24 = (weighed_q20 << 4) / ((weighed_q20 >> 20) + doubt_ppm * doubt_ppm);
    this.soc += ((((<i64>this.table_ppm) << FRACTION_BITS) - this.soc) >> 24) * gain_q24;
    this.variance -= (this.variance * gain_q24) >> 24;
  }
}
