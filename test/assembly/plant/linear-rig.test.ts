// The simulated linear rig against the equations of Park, Moura and Lee, and against closed forms.
import { describe, expect, it } from "vitest";
import { Input, Output } from "../../../assembly/sdk/cycler/codes.ts";
import { rms } from "../../../host/common/numbers.ts";
import { buildLinear } from "../../../host/runner/linear-plant.ts";
import { linearRig } from "../../cycling.ts";
import { fullCell } from "../../rigs.ts";

const IDEAL = {
  shunts: { tolerance: 0, drift_per_K: 0 },
  amplifiers: { gain_tolerance: 0, offset_V: 0, noise_A: 0 },
  dac: { tolerance: 0, inl_steps: 0 },
  adc: { gain_tolerance: 0, offset_steps: 0, inl_steps: 0, noise_steps: 0 },
  thermocouple: { tolerance_degC: 0 },
  simulation: { board_error_degC: 0, board_noise_steps: 0 },
};
/** 3.7 V behind 30 mΩ, and too large to move. */
const STIFF = fullCell({ capacity_Ah: 1000, ocv: { soc: [0, 1], V: [3.7, 3.7] }, r0_ohm: 0.03, rc: [] });

function rig(changes: object = {}, { cell = STIFF, seed = 1 } = {}) {
  const { plant } = buildLinear({ rig: linearRig({ ...IDEAL, ...changes }), cells: [cell], socs: [0.5], seed });
  plant.connect(1);
  const run = (time_s: number) => {
    for (let frame = 0; frame < time_s / 0.005; frame++) plant.advance();
  };
  const control = (output: Output, control_V: number) => plant.setLoop(output, Math.round((control_V * 4096) / 5), 1);
  return { plant, run, control };
}

describe("the linear rig", () => {
  it("follows equations 5 and 8", () => {
    const { plant, run, control } = rig();
    control(Output.Charge, 0.625);
    run(0.1);
    expect(plant.loop_A(Output.Charge)).toBeCloseTo(5.59 * (0.625 - 0.1), 2);
    expect((plant.input(Input.Charge) - 32768) * 62.5e-6).toBeCloseTo(0.625, 4);
    expect((plant.input(Input.Voltage) - 32768) * 187.5e-6).toBeCloseTo(3.7 + 0.03 * 2.933, 3);
    plant.drive(Output.Charge, 0);
    control(Output.Discharge, 1.25);
    run(0.1);
    expect(-plant.loop_A(Output.Discharge)).toBeCloseTo(1.64 * (1.25 - 3.5), 2);
    expect(plant.loop_A(Output.Charge)).toBe(0);
    expect((plant.input(Input.Discharge) - 32768) * 125e-6).toBeCloseTo(1.25, 4);
  });

  it.each([
    [Output.Charge, 0.625, 9.75e-3],
    [Output.Discharge, 1.25, 8.53e-3],
  ])("brings loop %i to 95 percent in the paper's time, with the charge of a lag", (output, control_V, settle_s) => {
    const { plant, control } = rig();
    control(output, control_V);
    plant.stepTo(settle_s);
    const [early_A, early_As] = [plant.loop_A(output), Math.abs(plant.charge_As(0))];
    plant.stepTo(0.2);
    expect(early_A / plant.loop_A(output)).toBeCloseTo(0.95, 6);
    expect(early_As / plant.loop_A(output)).toBeCloseTo(settle_s * (1 - 0.95 / Math.log(20)), 8);
  });

  it("samples each input at its own time in the frame", () => {
    const { plant, run, control } = rig();
    control(Output.Discharge, 1.25);
    run(0.005);
    const part = (time_s: number) => 1 - 20 ** (-time_s / 8.53e-3);
    expect((plant.input(Input.Discharge) - 32768) * 125e-6).toBeCloseTo(3.5 - 2.25 * part(2.2e-3), 3);
    expect((plant.input(Input.Voltage) - 32768) * 187.5e-6).toBeCloseTo(3.7 - 0.03 * 3.689 * part(3.7e-3), 3);
  });

  it("runs out of headroom both ways", () => {
    const { plant, run, control } = rig({ charger: { supply_V: 3.86 }, discharger: { load_ohm: 1 } });
    control(Output.Charge, 1);
    run(0.1);
    expect(plant.cell_V(0)).toBeCloseTo(3.76, 4);
    plant.drive(Output.Charge, 0);
    control(Output.Discharge, 0.4);
    run(0.1);
    expect(plant.loop_A(Output.Discharge)).toBeCloseTo(3.7 / (1 + 0.01 + 0.005 + 0.03), 4);
  });

  it.each([1, 2, 3])("has a DAC that is off by up to 2 steps and monotonic, with seed %i", (seed) => {
    const { plant, run } = rig(
      {
        dac: { tolerance: 0, inl_steps: 2 },
        shunts: { r_ohm: 0.5, tolerance: 0, drift_per_K: 0 },
        charger: { reference_V: 0 },
      },
      { seed },
    );
    const errors = Array.from({ length: 4090 }, (_, index) => {
      plant.setLoop(Output.Charge, index + 5, 1);
      run(0.05);
      return (plant.loop_A(Output.Charge) * 0.5 * 35.8 * 4096) / 5 - (index + 5);
    });
    const worst = Math.max(...errors.map(Math.abs));
    expect(worst > 1.8 && worst <= 2).toBe(true);
    expect(Math.max(...errors.slice(1).map((error, index) => Math.abs(error - errors[index]!)))).toBeLessThan(0.25);
  });

  it("warms its board with the transistor's loss, which moves the current and not its reading", () => {
    const drifts = [1, 2, 3, 4, 5, 6].map((seed) => {
      const { plant, run, control } = rig({ shunts: { tolerance: 0, drift_per_K: 75e-6 } }, { seed });
      control(Output.Discharge, 1.25);
      run(0.1);
      const [cold_A, code] = [plant.loop_A(Output.Discharge), plant.input(Input.Discharge)];
      run(59.9);
      const rise_K = (3.7 - 0.63 * cold_A) * cold_A * 4 * (1 - Math.exp(-1));
      expect(plant.board_degC() - 25).toBeCloseTo(rise_K, 1);
      expect((plant.input(Input.Board) * 3.3) / 4096).toBeCloseTo(0.75 + rise_K / 100, 2);
      expect(plant.input(Input.Discharge)).toBe(code);
      return (cold_A / plant.loop_A(Output.Discharge) - 1) / rise_K;
    });
    expect(Math.max(...drifts.map(Math.abs))).toBeLessThan(76e-6);
    expect(rms(drifts)).toBeGreaterThan(25e-6);
  });

  it("settles the cell's core and surface where their resistances put them", () => {
    const thermal = {
      core_J_per_K: 0.4,
      surface_J_per_K: 0.1,
      core_to_surface_K_per_W: 2,
      surface_to_ambient_K_per_W: 10,
    };
    const { plant, run, control } = rig({}, { cell: { ...STIFF, thermal } });
    control(Output.Discharge, 1.25);
    run(80);
    const heat_W = 0.03 * plant.loop_A(Output.Discharge) ** 2;
    expect(plant.surface_degC(0)).toBeCloseTo(25 + 10 * heat_W, 3);
    expect(plant.core_degC()).toBeCloseTo(25 + 12 * heat_W, 3);
    expect(Math.abs((plant.input(Input.Surface) - 8192) / 4 - plant.surface_degC(0))).toBeLessThan(0.5);
  });

  it("gives a thermocouple reading no more often than its conversions, and only after one", () => {
    const { plant, run } = rig({ thermocouple: { tau_s: 0.001 } });
    run(1);
    plant.heat(80);
    let frames = 0;
    for (; plant.input(Input.Surface) < 8192 + 4 * 70; frames++) plant.advance();
    expect(frames > 20 && frames < 53).toBe(true);
    plant.heat(-30);
    run(0.3);
    expect(Math.abs((plant.input(Input.Surface) - 8192) / 4 + 30)).toBeLessThan(5);
  });
});
