/**
 * A boost converter averaged over each switching period, with its losses. The ripple is left out, so
 * it holds while the inductor conducts throughout; the diode stops the mean current at zero.
 */
export class Boost {
  /** From the source into the converter. */
  inductor_A: f64 = 0;
  /** Of the capacitor, behind its resistance. */
  output_V: f64 = 0;

  // Worked out ahead, because a step's divisions would take as long as all the rest of it.
  private per_s: f64 = 0;
  private load_S: f64 = 0;
  private node_ohm: f64 = 0;

  constructor(
    private inductance_H: f64,
    private capacitance_F: f64,
    private load_ohm: f64,
    private series_ohm: f64,
    private switch_ohm: f64,
    private diode_V: f64,
    private diode_ohm: f64,
    private capacitor_ohm: f64,
  ) {}

  setLoad(load_ohm: f64): void {
    this.load_ohm = load_ohm;
    this.load_S = 1 / (load_ohm + this.capacitor_ohm);
    this.node_ohm = 1 / (this.capacitance_F * this.per_s + 0.5 * this.load_S);
  }

  setStep(step_s: f64): void {
    this.per_s = 1 / step_s;
    this.setLoad(this.load_ohm);
  }

  /** One period by the trapezoidal rule, fed from `source_V` behind a resistance and an inductance. */
  @inline
  step(duty: f64, source_V: f64, source_ohm: f64, source_H: f64): void {
    const off = 1 - duty;
    const load_S = this.load_S;
    // The capacitor's resistance and the load divide the diode's current, and the capacitor's voltage.
    const coupling = off * this.load_ohm * load_S;
    const path_ohm = duty * this.switch_ohm + off * this.diode_ohm + coupling * this.capacitor_ohm;
    const loss_ohm = source_ohm + this.series_ohm + path_ohm;
    const across_V = source_V - loss_ohm * this.inductor_A - off * this.diode_V - coupling * this.output_V;
    const into_A = coupling * this.inductor_A - load_S * this.output_V;
    const half = 0.5 * coupling;
    const reflected_ohm = half * this.node_ohm;
    const step_ohm = (this.inductance_H + source_H) * this.per_s + 0.5 * loss_ohm + half * reflected_ohm;
    let change_A = (across_V - reflected_ohm * into_A) / step_ohm;
    if (change_A < -this.inductor_A) change_A = -this.inductor_A;
    this.inductor_A += change_A;
    this.output_V += (into_A + half * change_A) * this.node_ohm;
    // Denormal numbers would slow a long rest.
    if (this.output_V < 1e-30) this.output_V = 0;
  }

  /** With the disconnect open, the inductor empties through a diode from ground. */
  freewheel(): void {
    this.step(0, -this.diode_V, this.diode_ohm, 0);
  }
}
