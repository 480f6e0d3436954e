import { Random } from "../random";

const FAULT: u32 = 1 << 16;
const OPEN_CIRCUIT: u32 = 1;
const NOISE_degC = 0.1;

/** The MAX31855 as a converter. host/runner/pico has its bus and its timing. */
export class Max31855 {
  open: bool = false;
  private junctionError_degC: f64;

  /** An error in the cold junction's temperature is in the thermocouple's too. */
  constructor(
    tolerance_degC: f64,
    parts: Random,
    private random: Random,
  ) {
    this.junctionError_degC = parts.offBy(tolerance_degC);
  }

  /** The 32 bits that a conversion leaves to be read. */
  convert(bead_degC: f64, junction_degC: f64): u32 {
    const junction = (this.steps(junction_degC, 16, 0.3 * NOISE_degC) & 0xfff) << 4;
    if (this.open) return (0x1fff << 18) | FAULT | junction | OPEN_CIRCUIT;
    return (this.steps(bead_degC, 4, NOISE_degC) << 18) | junction;
  }

  private steps(value_degC: f64, per_degC: f64, noise_degC: f64): u32 {
    return <i32>Math.floor(per_degC * (value_degC + this.junctionError_degC + noise_degC * this.random.normal()) + 0.5);
  }
}
