// Finds the linear rig's gains. The reference's source gives the voltage's, and the drop across its resistor the currents'.

import { Input } from "../../../assembly/sdk/cycler/codes.ts";
import { mean } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { LoopCalibration } from "../../formats/rigs/linear-calibration.ts";
import { type LinearRig, SIDES, type Side } from "../../formats/rigs/linear-rig.ts";
import { leastSquares } from "../../numerics/least-squares.ts";
import type { Session } from "../session.ts";
import { type Level, type LevelReading, outputFor, referenceReach, settling_s } from "./levels.ts";
import { adsCodesPerVolt, type Corrections, FRAME_S } from "./scales.ts";

/** The small ones come first, so that a cell left in the reference's place is found before it can come to harm. */
const PARTS = [0.1, 0.5, 0.9];
const LEVEL_S = 0.25;
/** Beyond this, it is the wrong resistor or a wiring fault, and not a tolerance. */
const MOST_GAIN_ERROR = 0.1;
/** For the noise in the thermocouple's mean reading. */
const BATH_NOISE_K = 0.2;

interface GainPoint extends LevelReading {
  output: number;
  true_A: number;
}

export class Gains {
  readonly #rig: LinearRig;
  readonly #rest_V: number;
  readonly #board_degC: number;
  readonly #bath_degC: number[] = [];
  readonly #points: Record<Side, GainPoint[]> = { charger: [], discharger: [] };

  constructor(readonly session: Session<LinearRig>) {
    this.#rig = session.bench.options.rig;
    this.#rest_V = session.reading.values[Input.Voltage] ?? 0;
    this.#board_degC = session.reading.values[Input.Board] ?? 0;
  }

  /** Both loops over their range. Then, to show the shunts' drift, `warm_s` of the most heat that the discharger can make. */
  levels(warm_s: number): Level[] {
    const rig = this.#rig;
    const reach = referenceReach(rig);
    const cold = PARTS.flatMap((part) => SIDES.flatMap((side) => this.#measure(side, part * reach[side], LEVEL_S)));
    if (warm_s === 0) return cold;
    const hottest_A = rig.reference.source_V / (2 * (rig.discharger.load_ohm + rig.reference.r_ohm));
    const heat = this.#measure("discharger", Math.min(hottest_A, 0.9 * reach.discharger), 1, warm_s);
    const charge = this.#measure("charger", 0.9 * reach.charger, 1, 2);
    return [...cold, ...charge, ...heat, ...charge];
  }

  fit(): Corrections {
    return {
      voltage_gain: this.#voltageGain,
      board_degC: this.#board_degC,
      ...this.#thermocoupleOffset(),
      charger: this.#fitLoop(this.#points.charger),
      discharger: this.#fitLoop(this.#points.discharger),
    };
  }

  #thermocoupleOffset(): Pick<Corrections, "thermocouple_offset_degC"> {
    const { reference, thermocouple } = this.#rig;
    if (reference.bath_degC === undefined) return {};
    const mean_degC = mean(this.#bath_degC);
    const offset_K = mean_degC - reference.bath_degC;
    if (Math.abs(offset_K) <= thermocouple.tolerance_degC + reference.bath_tolerance_degC + BATH_NOISE_K)
      return { thermocouple_offset_degC: offset_K };
    this.session.bench.options.warn(
      `The thermocouple reads ${mean_degC.toFixed(1)} °C, and the rig's reference.bath_degC is ${reference.bath_degC}, so it is left uncalibrated. If it was in the bath, raise thermocouple.tolerance_degC.`,
    );
    return {};
  }

  get #voltageGain(): number {
    return this.#rest_V / this.#rig.reference.source_V;
  }

  #measure(side: Side, current_A: number, duration_s: number, times = 1): Level[] {
    const output = outputFor(this.#rig, side, current_A);
    const keep = ([reading]: LevelReading[]): void => reading && this.#keep(side, current_A, { ...reading, output });
    const measured = Array.from({ length: times }, () => ({ side, output, duration_s, keep }));
    return [{ side, output, duration_s: settling_s(this.#rig) }, ...measured];
  }

  #keep(side: Side, asked_A: number, point: Omit<GainPoint, "true_A">): void {
    const { r_ohm } = this.#rig.reference;
    const drop_V = ((side === "charger" ? 1 : -1) * (point.voltage_V - this.#rest_V)) / this.#voltageGain;
    const true_A = drop_V / r_ohm;
    this.#bath_degC.push(this.session.reading.values[Input.Surface] ?? 0);
    this.#points[side].push({ ...point, true_A });
    if (!(Math.abs(point.current_A / asked_A - 1) < 0.5)) {
      const [asked, read] = [asked_A, point.current_A].map((value) => formatQuantity(value, "A"));
      const message = `The ${side} passed ${read} when asked for ${asked}. Check its DAC, its supply and the reference.`;
      this.session.fail({ name: "bad-reference", message });
    } else if (Math.abs(point.current_A / true_A - 1) > MOST_GAIN_ERROR) {
      const message = `The ${side} saw ${formatQuantity(drop_V / point.current_A, "ohm")}, where the rig's reference is ${formatQuantity(r_ohm, "ohm")}. Check the resistor and the sense leads.`;
      this.session.fail({ name: "bad-reference", message });
    }
  }

  #fitLoop(points: GainPoint[]): LoopCalibration {
    const { adc, reference, shunts } = this.#rig;
    const noise_A =
      (Math.max(adc.noise_steps, 0.3) / adsCodesPerVolt(Input.Voltage) / reference.r_ohm) * FRAME_S ** 0.5;
    const rows = points.map(({ true_A, current_A, board_degC, duration_s }) =>
      [true_A, true_A * (board_degC - this.#board_degC), current_A].map((value) => value * duration_s ** 0.5),
    );
    // What is known of the drift beforehand keeps it near zero if the board hardly warmed.
    const [gain = 1, slope = 0] = leastSquares([
      ...rows,
      [0, noise_A / Math.max(shunts.drift_per_K, 1e-7), 0],
    ]).coefficients;
    // The loop holds what the shunt reads, so the DAC's line is straightest in those terms.
    const [step_A = 1, at_zero_A = 0] = leastSquares(
      points.map(({ output, current_A }) => [output, 1, current_A / gain]),
    ).coefficients;
    return { gain, drift_per_K: slope / gain, zero_output: -at_zero_A / step_A, step_A };
  }
}
