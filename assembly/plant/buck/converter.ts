// One branch: an input capacitor, a buck converter with a diode, its output capacitor, an OR-ing diode and a
// sense resistor. It is averaged over a switching period, and stepped by backward Euler, so a step may be
// one period or hundreds.
//
// The ripple flows in the capacitors' resistances, which therefore count as part of the inductor's path.
// `behind_V` is the output node's mean voltage without that drop. Against it, the mean inductor current is the
// greater of two curves: a straight line in continuous conduction, and a parabola in discontinuous.

/** The same for every branch, but for the tolerances. */
class BuckParts {
  period_s: f64 = 0;
  inductance_H: f64 = 0;
  inductor_ohm: f64 = 0;
  switch_ohm: f64 = 0;
  diode_V: f64 = 0;
  diode_ohm: f64 = 0;
  output_F: f64 = 0;
  output_ohm: f64 = 0;
  input_F: f64 = 0;
  input_ohm: f64 = 0;
  sense_ohm: f64 = 0;
}

/** A solution stands if it is this near the point where the curves were taken as straight. */
const NEAR_V = 0.02;
const NEAR_A = 0.001;

export class Buck {
  duty: f64 = 0;
  /** Out of the source, and into the load. */
  source_A: f64 = 0;
  output_A: f64 = 0;
  /** What the load sees in this step: a voltage behind a conductance and an ideal diode. */
  feed_V: f64 = 0;
  feed_S: f64 = 0;

  private inductor_A: f64 = 0;
  private inputCapacitor_V: f64 = 0;
  private outputCapacitor_V: f64 = 0;
  private behind_V: f64 = 0;

  // Fixed for a length of step.
  private inputStep_ohm: f64 = 0;
  private inputShare: f64 = 0;
  private supply_ohm: f64 = 0;
  private source_S: f64 = 0;
  private outputStep_ohm: f64 = 0;
  private output_S: f64 = 0;
  private inductorStep_ohm: f64 = 0;
  private inputRipple_ohm: f64 = 0;
  private outputRipple_ohm: f64 = 0;
  private on_ohm: f64 = 0;
  private off_ohm: f64 = 0;
  private period_S: f64 = 0;
  private period_ohm: f64 = 0;

  // From `propose` to `accept`. Each line is current = A − S × behind_V.
  private source_V: f64 = 0;
  private supply_V: f64 = 0;
  private other_A: f64 = 0;
  private other_S: f64 = 0;
  private node_A: f64 = 0;
  private node_S: f64 = 0;
  private idle_V: f64 = 0;
  private idle_ohm: f64 = 0;
  private switchBase_A: f64 = 0;
  private switchPerInductor: f64 = 0;
  private switch_S: f64 = 0;
  private node_V: f64 = 0;
  private next_A: f64 = 0;

  constructor(private parts: BuckParts) {}

  /** As if it had been on this source for ever, with its switch open. */
  settle(source_V: f64): void {
    this.inputCapacitor_V = source_V;
  }

  setStep(step_s: f64, source_ohm: f64): void {
    const parts = this.parts;
    const path_ohm = parts.diode_ohm + parts.sense_ohm;
    this.inputStep_ohm = step_s / parts.input_F;
    this.inputShare = source_ohm / (source_ohm + parts.input_ohm + this.inputStep_ohm);
    this.supply_ohm = source_ohm * (1 - this.inputShare);
    this.source_S = 1 / source_ohm;
    this.outputStep_ohm = step_s / parts.output_F;
    this.output_S = 1 / (parts.output_ohm + this.outputStep_ohm);
    this.inductorStep_ohm = parts.inductance_H / step_s;
    this.inputRipple_ohm = (parts.input_ohm * source_ohm) / (parts.input_ohm + source_ohm);
    // The other branches' capacitors, or else the load, take a part of the ripple; this is between the two.
    this.outputRipple_ohm = (parts.output_ohm * 2 * path_ohm) / (parts.output_ohm + 2 * path_ohm);
    this.on_ohm = parts.switch_ohm + parts.inductor_ohm + this.inputRipple_ohm + this.outputRipple_ohm;
    this.off_ohm = parts.diode_ohm + parts.inductor_ohm + this.outputRipple_ohm;
    this.period_S = parts.period_s / parts.inductance_H;
    this.period_ohm = 1 / this.period_S;
  }

  /** Works out `feed_V` and `feed_S`, with the curves taken as straight at the last solution. */
  @inline
  propose(source_V: f64): void {
    const parts = this.parts;
    const on = this.duty;
    const off = 1 - on;
    const behind_V = this.behind_V;
    const supply_V = source_V + this.inputShare * (this.inputCapacitor_V - source_V);
    const mean_ohm = this.supply_ohm - this.inputRipple_ohm;
    // The on-time in time constants. The ramps bend by it, which is where the ripple's losses come from.
    const bend = this.on_ohm * on * this.period_S;

    const peak_S = (on * this.period_S) / (1 + bend * (0.5 + bend * (1.0 / 12)));
    const rise_S = peak_S * on * (0.5 + bend * (1.0 / 12));
    const kept = supply_V > behind_V ? 1 / (1 + mean_ohm * rise_S) : 0;
    const across_V = (supply_V - behind_V) * kept;
    const peak_A = peak_S * across_V;
    const per_V = 1 / (parts.diode_V + behind_V + (2.0 / 3) * this.off_ohm * peak_A);
    const free = peak_A * this.period_ohm * per_V;
    const fall = Math.min(free, off);
    const gapped_A = rise_S * across_V + 0.5 * peak_A * fall;
    const gapped_S = kept * (rise_S + peak_S * fall) + 0.5 * peak_A * fall * per_V;

    const ripple_A = off * this.period_S * (parts.diode_V + behind_V + this.off_ohm * this.inductor_A);
    const bent_A = on * off * ripple_A * (bend + this.off_ohm * off * this.period_S) * (1.0 / 12);
    const extra_ohm = on * mean_ohm + this.on_ohm - this.off_ohm;
    const drive_V = on * supply_V - off * parts.diode_V - extra_ohm * bent_A + this.inductorStep_ohm * this.inductor_A;
    const flowing_S = 1 / (on * extra_ohm + this.off_ohm + this.inductorStep_ohm);
    const flowing_A = (drive_V - behind_V) * flowing_S;

    const continuous = flowing_A > gapped_A;
    const line_S = continuous ? flowing_S : gapped_S;
    const line_A = (continuous ? flowing_A : gapped_A) + line_S * behind_V;
    this.other_S = continuous ? gapped_S : flowing_S;
    this.other_A = (continuous ? gapped_A : flowing_A) + this.other_S * behind_V;
    this.switchBase_A = continuous ? bent_A : rise_S * kept * supply_V;
    this.switchPerInductor = continuous ? on : 0;
    this.switch_S = continuous ? 0 : rise_S * kept;
    this.source_V = source_V;
    this.supply_V = supply_V;

    const toNode = 1 / (1 - line_S * this.outputRipple_ohm);
    this.node_A = line_A * toNode;
    this.node_S = line_S * toNode;
    this.idle_ohm = 1 / (this.node_S + this.output_S);
    this.idle_V = (this.node_A + this.output_S * this.outputCapacitor_V) * this.idle_ohm;
    this.feed_V = this.idle_V - parts.diode_V;
    this.feed_S = 1 / (this.idle_ohm + parts.diode_ohm + parts.sense_ohm);
  }

  /** Takes the load's voltage. False if that lies so far along the curves that it needs another round. */
  @inline
  solve(load_V: f64): boolean {
    this.output_A = this.feed_V > load_V ? (this.feed_V - load_V) * this.feed_S : 0;
    this.node_V = this.idle_V - this.idle_ohm * this.output_A;
    const next_A = this.node_A - this.node_S * this.node_V;
    const behind_V = this.node_V - this.outputRipple_ohm * next_A;
    const near = Math.abs(behind_V - this.behind_V) < NEAR_V;
    this.behind_V = Math.max(behind_V, 0);
    this.next_A = Math.max(next_A, 0);
    return near && next_A > -NEAR_A && next_A > this.other_A - this.other_S * behind_V - NEAR_A;
  }

  /** Ends the step at the last solution. */
  @inline
  accept(): void {
    const switch_A = this.switchBase_A + this.switchPerInductor * this.next_A - this.switch_S * this.behind_V;
    this.inductor_A = this.next_A;
    this.source_A = (this.source_V - this.supply_V + this.supply_ohm * switch_A) * this.source_S;
    this.inputCapacitor_V += this.inputStep_ohm * (this.source_A - switch_A);
    this.outputCapacitor_V += this.outputStep_ohm * this.output_S * (this.node_V - this.outputCapacitor_V);
  }
}
