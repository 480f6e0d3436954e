import { describe, expect, it } from "vitest";
import { calibrationOf, column, cycle, I, linearRig, profileText, T } from "../cycling.ts";
import { fileWith } from "../files.ts";
import { hasProgram } from "../rigs.ts";

// Below zero, so that both of the MAX31855's signs are used.
const rig = linearRig({ simulation: { ambient_degC: -7 } });

describe.skipIf(!hasProgram("arm-none-eabi-gcc"))("the cycler on an emulated Pico, with arm-none-eabi-gcc", () => {
  let calibrationFile = "";

  it("does what it does on the desktop in every mode, with room in its frame", async () => {
    const steps = [
      ...["Discharge at 1C for 1 s", "Charge at 2 A until 4.1 V", "Hold at 4.1 V for 1 s", "Rest for 0.5 s"],
      ...["Discharge at 8 W for 1 s", "Discharge at 2 Ohm for 1 s", `Run ${fileWith(profileText([1, -3, 0.2], 0.3))}`],
    ];
    const [pico, sim] = await Promise.all(["pico-emu", "sim"].map((board) => cycle(steps, { board, rig, seed: 3 })));
    expect([pico!.status, pico!.timing.overruns, pico!.warnings]).toEqual(["complete", 0, []]);
    expect(pico!.timing.worst_step_cycles).toBeLessThan(10_000);
    expect(column(pico!.steps, "ended_by")).toEqual(column(sim!.steps, "ended_by"));
    for (const [index, step] of pico!.steps.entries()) {
      const other = sim!.steps[index]!;
      expect(Math.abs(step.duration_s - other.duration_s)).toBeLessThan(0.06);
      expect(Math.abs(step.end_V - other.end_V)).toBeLessThan(0.001);
      expect(3600 * Math.abs(step.charge_Ah / step.duration_s - other.charge_Ah / other.duration_s)).toBeLessThan(
        0.008,
      );
    }
    expect(Math.abs(pico!.truth.find((row) => row[T] === 1)[I] + 3.35)).toBeLessThan(0.01);
    for (const label of ["Surface Temperature / degC", "Ambient Temperature / degC"])
      expect(Math.abs(pico!.log.at(-1)[label] + 7)).toBeLessThan(1);
    const board = "Board Temperature / degC";
    expect(Math.abs(pico!.log.at(-1)[board] - sim!.log.at(-1)[board])).toBeLessThan(0.3);
    calibrationFile = fileWith(JSON.stringify(calibrationOf(pico!.run)), "calibration.json");
  });

  it.each([
    ["stuck-adc", "stuck-sensor", 0.27],
    ["open-thermocouple", "open-thermocouple", 0.22],
    ["reversed-cell", "reversed-cell", 0.016],
  ])("reads %s through its drivers, and ends safe", async (fault, name, within_s) => {
    const changes = { board: "pico-emu", rig, seed: 3, injections: [{ fault, at_s: 0.2 }] };
    const outcome = await cycle(["Charge at 1 A for 5 s"], changes, { calibrationFile });
    expect(outcome.fault?.name).toBe(name);
    expect(outcome.fault!.safe_at_s! - 0.2).toBeLessThan(within_s);
    expect(outcome.truth.at(-1)[I]).toBe(0);
  });
});
