// Refuses a sweep that the rig or the cells cannot give, before anything is energised.

import { InputError } from "../../common/errors.ts";
import { impedanceOf } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { BoostRig } from "../../formats/rigs/boost-rig.ts";
import { converterFor } from "../../formats/rigs/boost-rig.ts";
import { leastBy } from "../../numerics/least.ts";
import { currentPerDuty, operatingPoint } from "../boost/model.ts";
import { source_V } from "../boost/rest.ts";
import { cellVoltages, currentChannel } from "../boost/setup.ts";
import { rangeOf } from "../channel.ts";
import type { Session } from "../session.ts";
import { RESERVE_V } from "./reserve.ts";

export interface Excitation {
  frequencies_Hz: number[];
  discharge_A: number;
  amplitude_A: number;
}

const LOWEST_HZ = 0.001;
const HIGHEST_HZ = 2000;
/** Noise and ripple must not trip a limit. */
const CURRENT_MARGIN = 0.95;
const DUTY_MARGIN = 0.01;
/** The loop's error and its resonant term clip at 1024 steps, and the latter needs several times the amplitude. */
const MOST_AMPLITUDE_CODES = 400;

const amperes = (value: number): string => formatQuantity(value, "A");
const percent = (value: number): string => formatQuantity(value, "fraction", 2);

export function checkFrequency(frequency_Hz: number, option: string): void {
  if (frequency_Hz >= LOWEST_HZ && frequency_Hz <= HIGHEST_HZ) return;
  const range = [LOWEST_HZ, HIGHEST_HZ].map((limit) => formatQuantity(limit, "Hz")).join(" to ");
  throw new InputError(
    `${option}: ${formatQuantity(frequency_Hz, "Hz", 5)} is beyond the rig's limits. Keep to ${range}.`,
  );
}

function checkCurrents(session: Session<BoostRig>, { discharge_A, amplitude_A }: Excitation): void {
  const { rig, cells } = session.bench.options;
  const channel = currentChannel(session);
  const limits: [number, string][] = [
    [rig.limits.max_current_A, "the rig's current limit"],
    [-rangeOf(channel, session.adcCodes)[0], "the current sensor's range"],
    ...(session.setup.reference ? [] : cells).map(({ limits, name }): [number, string] => [
      limits.max_discharge_A,
      `the discharge limit of ${name}`,
    ]),
  ];
  const [limit_A, what] = leastBy(limits, ([each_A]) => each_A);
  if (discharge_A + amplitude_A > CURRENT_MARGIN * limit_A) {
    throw new InputError(
      `--discharge ${amperes(discharge_A)} plus --amplitude ${amperes(amplitude_A)} is too near or past ${what}, ${amperes(limit_A)}. Keep their sum under ${amperes(CURRENT_MARGIN * limit_A)}.`,
    );
  }
  const step_A = 1 / Math.abs(channel.codes_per_unit);
  if (amplitude_A < step_A || amplitude_A > MOST_AMPLITUDE_CODES * step_A) {
    throw new InputError(
      `--amplitude: ${amperes(amplitude_A)} is beyond the rig's limits. Keep it from ${amperes(step_A)}, one ADC step, to ${amperes(MOST_AMPLITUDE_CODES * step_A)}.`,
    );
  }
}

/** By each cell file's own account. A real cell that is worse than its file ends the sweep early instead. */
function checkSag(session: Session<BoostRig>, discharge_A: number): number {
  const rest_V = cellVoltages(session);
  let total_ohm = 0;
  for (const [index, cell] of session.bench.options.cells.entries()) {
    const r_ohm = impedanceOf(cell, 0.1, 0.5).re;
    const loaded_V = (rest_V[index] ?? 0) - r_ohm * discharge_A;
    if (loaded_V < cell.limits.min_V + RESERVE_V) {
      throw new InputError(
        `--discharge ${amperes(discharge_A)} would pull cell ${index + 1} to about ${formatQuantity(loaded_V, "V")}, too near or past its limit of ${formatQuantity(cell.limits.min_V, "V")}. Lower --discharge, or charge the cell if it is nearly empty.`,
      );
    }
    total_ohm += r_ohm;
  }
  return total_ohm;
}

export function checkExcitation(session: Session<BoostRig>, excitation: Excitation): void {
  const { rig, cells } = session.bench.options;
  const { frequencies_Hz, discharge_A, amplitude_A } = excitation;
  const converter = converterFor(rig, cells.length);
  checkCurrents(session, excitation);
  const floor_A = source_V(session) / converter.load_ohm;
  if (discharge_A - amplitude_A < floor_A) {
    throw new InputError(
      `--discharge ${amperes(discharge_A)} less --amplitude ${amperes(amplitude_A)} is below the rig's lower limit of ${amperes(floor_A)}, which flows through the diode with the switch off. Raise --discharge to ${amperes(1.05 * floor_A + amplitude_A)} or more, or lower --amplitude.`,
    );
  }
  const source_ohm = session.setup.reference ? rig.reference.r_ohm : checkSag(session, discharge_A);
  const point = operatingPoint(converter, source_V(session), source_ohm, discharge_A);
  const headroom = Math.min(point.duty, converter.max_duty - point.duty) - DUTY_MARGIN;
  if (headroom <= 0) {
    throw new InputError(
      `--discharge ${amperes(discharge_A)} needs a duty of ${percent(point.duty)}, and the rig's limits are 0 and ${percent(converter.max_duty)}. ${point.duty > converter.max_duty / 2 ? "Lower" : "Raise"} --discharge.`,
    );
  }
  const reach = frequencies_Hz.map((frequency_Hz) => ({
    frequency_Hz,
    most_A: headroom * currentPerDuty(point, frequency_Hz).abs(),
  }));
  const { frequency_Hz, most_A } = leastBy(reach, (each) => each.most_A);
  if (amplitude_A > most_A) {
    throw new InputError(
      `--amplitude ${amperes(amplitude_A)} at ${formatQuantity(frequency_Hz, "Hz")} needs more duty than the rig's limits of 0 and ${percent(converter.max_duty)} leave. Lower --amplitude to ${amperes(0.98 * most_A)}, or change --discharge or the frequencies.`,
    );
  }
}
