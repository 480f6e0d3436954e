/** A cell's core and surface: heat arises in the core and leaves through the surface. */
export class Thermal {
  core_degC: f64;
  surface_degC: f64;

  constructor(
    readonly ambient_degC: f64,
    private core_J_per_K: f64,
    private surface_J_per_K: f64,
    private inner_K_per_W: f64,
    private outer_K_per_W: f64,
  ) {
    this.core_degC = ambient_degC;
    this.surface_degC = ambient_degC;
  }

  /** Sets the core and the surface at once. */
  heat(to_degC: f64): void {
    this.core_degC = to_degC;
    this.surface_degC = to_degC;
  }

  coreRate_K_per_s(heat_W: f64): f64 {
    return (heat_W - (this.core_degC - this.surface_degC) / this.inner_K_per_W) / this.core_J_per_K;
  }

  surfaceRate_K_per_s(): f64 {
    const gained_W = (this.core_degC - this.surface_degC) / this.inner_K_per_W;
    return (gained_W - (this.surface_degC - this.ambient_degC) / this.outer_K_per_W) / this.surface_J_per_K;
  }

  /** Backward Euler for each node, which is stable for the smallest cell. */
  step(heat_J: f64, step_s: f64): void {
    const inner_J_per_K = step_s / this.inner_K_per_W;
    const outer_J_per_K = step_s / this.outer_K_per_W;
    const core_J = this.core_J_per_K * this.core_degC + heat_J;
    const surface_J = this.surface_J_per_K * this.surface_degC + outer_J_per_K * this.ambient_degC;
    const a = this.core_J_per_K + inner_J_per_K;
    const b = this.surface_J_per_K + inner_J_per_K + outer_J_per_K;
    const determinant = a * b - inner_J_per_K * inner_J_per_K;
    this.core_degC = (b * core_J + inner_J_per_K * surface_J) / determinant;
    this.surface_degC = (a * surface_J + inner_J_per_K * core_J) / determinant;
  }
}
