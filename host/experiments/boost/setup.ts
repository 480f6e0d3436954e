// The boost rig's frame and channels. Channel 0 is the current, then each cell's voltage, then a temperature.
import { Wiring } from "../../../assembly/firmware/protocol.ts";
import { InputError } from "../../common/errors.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { BoostCalibration } from "../../formats/rigs/boost-calibration.ts";
import { type BoostRig, converterFor, sensorsFor } from "../../formats/rigs/boost-rig.ts";
import type { Bench } from "../bench.ts";
import { type Channel, scaleOf } from "../channel.ts";
import type { CellRow } from "../recording.ts";
import { checkAdc, checkWiring } from "../rest-check.ts";
import type { Session, Setup } from "../session.ts";

const ROW_S = 0.1;
/** A boost converter cannot charge: a reading above this is a sensor's fault. It is also the largest believable offset. */
export const REVERSE_A = 0.2;
/** Past the ringing that follows the closing of the disconnect. */
const INRUSH_S = 0.05;

function channelsOf(
  { options: { rig, cells } }: Bench<BoostRig>,
  reference: boolean,
  calibration: BoostCalibration | null,
  frame_s: number,
): Channel[] {
  const { sensors } = rig;
  const gains = calibration?.gains ?? [];
  // An open lead drains the filter by this fraction in a frame. A third of that is still more than any cell can do.
  const drained = 1 - Math.exp(-2 * Math.PI * sensors.corner_Hz * frame_s);
  const current: Channel = {
    label: "the current",
    unit: "A",
    ...scaleOf(rig.adc, sensors.current, gains[0]),
    low: { value: -rig.limits.max_current_A, fault: "over-current" },
    high: { value: REVERSE_A, fault: "sensor-fault" },
    maxJump: Infinity,
    still_s: 0.02,
  };
  const voltage = ({ limits }: Cell, index: number): Channel => ({
    label: reference ? `voltage channel ${index + 1}` : `cell ${index + 1}'s voltage`,
    unit: "V",
    ...scaleOf(rig.adc, sensors.voltage, gains[index + 1]),
    low: { value: reference ? -Infinity : limits.min_V, fault: "under-voltage" },
    // The rig only discharges, so a full cell need not be turned away for a sensor that reads high.
    high: { value: limits.max_V * (1 + sensors.gain_tolerance), fault: "over-voltage" },
    maxJump: (drained * limits.max_V) / 3,
    still_s: reference ? Infinity : 1,
  });
  const temperature: Channel = {
    label: "the cell's surface temperature",
    unit: "degC",
    ...scaleOf(rig.adc, sensors.temperature),
    low: { value: Math.max(...cells.map(({ limits }) => limits.min_degC)), fault: "under-temperature" },
    high: { value: Math.min(...cells.map(({ limits }) => limits.max_degC)), fault: "over-temperature" },
    maxJump: drained * 25,
    still_s: Infinity,
  };
  const channels = [current, ...cells.map(voltage), temperature].slice(0, sensorsFor(cells.length).length);
  // A rig file that states no noise has nothing to move a steady code.
  return rig.adc.noise_steps >= 0.5 ? channels : channels.map((channel) => ({ ...channel, still_s: Infinity }));
}

export function boostSetup(
  bench: Bench<BoostRig>,
  subject: "cells" | "reference",
  calibration: BoostCalibration | null,
): Setup {
  const { rig, cells } = bench.options;
  const { clock_Hz } = bench.identity;
  checkWiring(bench, Wiring.Boost);
  checkAdc(bench, rig.adc.bits);
  if (sensorsFor(cells.length).length > rig.adc.channels) {
    throw new InputError(
      `--cells: the rig ${rig.name} has ${rig.adc.channels} ADC channels, which serve ${rig.adc.channels - 2} at most, with the current and a temperature. Use fewer cells, or another board and rig.`,
    );
  }
  const frameCycles = Math.round(sensorsFor(cells.length).length * rig.adc.slot_s * clock_Hz);
  const reference = subject === "reference";
  return {
    wiring: Wiring.Boost,
    reference,
    frameCycles,
    outputs: 1,
    outputMax: Math.floor(converterFor(rig, cells.length).max_duty * frameCycles + 1e-6),
    row_s: ROW_S,
    channels: channelsOf(bench, reference, calibration, frameCycles / clock_Hz),
  };
}

export const currentChannel = ({ setup }: Session<BoostRig>): Channel => setup.channels[0] as Channel;

export const cellVoltages = ({ reading, bench }: Session<BoostRig>): number[] =>
  reading.values.slice(1, 1 + bench.options.cells.length);

export const boostRows =
  (cells: number) =>
  ([current_A, ...rest]: number[]): CellRow[] =>
    rest.slice(0, cells).map((voltage_V, cell) => ({
      voltage_V,
      current_A,
      ...(cell === 0 && rest.length > cells && { surface_degC: rest[cells] }),
    }));

/** Closes the disconnect. The rig's current limit covers the inrush; then the cells' own applies, if it is lower. */
export async function energise(session: Session<BoostRig>): Promise<void> {
  await session.arm();
  if (session.setup.reference) return;
  await session.until(() => session.time_s >= INRUSH_S);
  const channel = currentChannel(session);
  channel.low.value = Math.max(
    channel.low.value,
    ...session.bench.options.cells.map(({ limits }) => -limits.max_discharge_A),
  );
  await session.applyLimits(channel);
}
