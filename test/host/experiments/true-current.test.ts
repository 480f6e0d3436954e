// Sweeps in this thread, so that the test can watch the simulator's true current frame by frame.

import { expect, it, vi } from "vitest";
import { extent, mean, sum } from "../../../host/common/numbers.ts";
import { runSweep } from "../../../host/experiments/eis/sweep.ts";
import { fullCell, newRun, simulationSpec } from "../../rigs.ts";
import { simOptions } from "../../sim-options.ts";

const watch = vi.hoisted(() => ({ drawn_A: [] as number[], frame_s: 0, each: (_plant: any) => {} }));

vi.mock("../../../host/runner/simulator.ts", async () => {
  const { simulate } = await import("../../../host/runner/simulate.ts");
  class Simulator {
    simulation: any;
    constructor(spec: any) {
      this.simulation = simulate(spec);
      const { plant, machine } = this.simulation;
      const run = machine.run.bind(machine);
      machine.run = (until_s: number, untilOutput: boolean) => {
        if (!plant.isConnected() || plant.isOnReference()) return run(until_s, untilOutput);
        const [start_s, start_As] = [plant.time_s(), plant.charge_As()];
        run(start_s + 1e-6, false);
        watch.frame_s = plant.time_s() - start_s;
        watch.drawn_A.push((start_As - plant.charge_As()) / watch.frame_s);
        watch.each(plant);
      };
    }
    exchange = async (bytes: Uint8Array, wait_s: number) => this.simulation.exchange(bytes, wait_s).bytes;
    now_s = () => this.simulation.plant.time_s();
    close = async () => {};
  }
  return { Simulator };
});

async function sweepAt(frequency_Hz: number, changes: object = {}, each = (_plant: any) => {}) {
  Object.assign(watch, { drawn_A: [], each });
  const { options } = simOptions(newRun(), await simulationSpec(changes));
  const request = {
    from_Hz: frequency_Hz,
    to_Hz: frequency_Hz,
    per_decade: 1,
    discharge_A: 1.68,
    amplitude_A: 0.05,
    precision: 0.05,
  };
  return runSweep(options, { ...request, parameters: {}, calibrationFile: undefined, onProgress: () => {} });
}

function amplitude_A(frequency_Hz: number, span_s: number) {
  const window = watch.drawn_A.slice(-Math.round(span_s / watch.frame_s));
  const level_A = mean(window);
  const part = (wave: (angle: number) => number) =>
    sum(window.map((value, n) => (value - level_A) * wave(2 * Math.PI * frequency_Hz * n * watch.frame_s)));
  return (2 * Math.hypot(part(Math.cos), part(Math.sin))) / window.length;
}

it.each([
  [2.5, 1, 1],
  [100, 2, 1],
  [700, 3, 1],
  [1300, 4, 1],
  [1300, 5, 1],
  [1300, 6, 7],
])("holds a clean 50 mA at %f Hz (seed %i, %i cells), and reports what it holds", async (frequency_Hz, seed, count) => {
  const { spectra } = await sweepAt(frequency_Hz, {
    seed,
    cells: Array(count).fill(fullCell()),
    socs: Array(count).fill(0.5),
  });
  const [fundamental_A, ...harmonics_A] = [1, 2, 3, 4, 5, 6, 7].map((order) => amplitude_A(order * frequency_Hz, 0.4));
  const distortion = Math.hypot(...harmonics_A) / fundamental_A!;
  const [point] = spectra[0]!.points;
  expect(Math.abs(fundamental_A! / 0.05 - 1)).toBeLessThan(0.05);
  expect(distortion).toBeLessThan(0.02);
  expect(Math.abs(point!.amplitude_A / fundamental_A! - 1)).toBeLessThan(0.03);
  expect(Math.abs(point!.distortion - distortion)).toBeLessThan(0.006);
  // The soft start: after the capacitor's inrush, the current never overshoots.
  expect(extent(watch.drawn_A.slice(0.02 / watch.frame_s))[1]).toBeLessThan(1.68 + 0.12);
});

it.each([0, 1, 2])("is safe within 1 ms of sensor %i opening", async (channel) => {
  const { fault } = await sweepAt(100, {}, (plant) => watch.drawn_A.length === 20_000 && plant.openSensor(channel));
  expect(fault?.name).toBe("sensor-fault");
  expect((watch.drawn_A.length - 20_000) * watch.frame_s).toBeLessThan(0.001);
});
