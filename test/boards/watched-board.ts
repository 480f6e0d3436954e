// A simulated microcontroller on the boost rig, in this thread, with a note of all that crosses between chip and plant.
import { expect } from "vitest";
import { Command, type Fault } from "../../assembly/firmware/protocol.ts";
import { Board } from "../../host/link/board.ts";
import type { Status } from "../../host/link/records.ts";
import { type BoostPlant, buildBoost } from "../../host/runner/boost-plant.ts";
import type { Machine } from "../../host/runner/machine.ts";
import { Simulation } from "../../host/runner/simulation.ts";
import { simulationSpec } from "../rigs.ts";

export const ID = "0123456789abcdef";

export interface Period {
  closed: boolean;
  duty: number;
  codes: number[];
  sampledAt_s: number[];
}

/** `changes` are to the simulation's spec. */
export async function watchedBoard<M extends Machine>(changes: object, wire: (plant: BoostPlant) => M) {
  const spec = await simulationSpec(changes);
  const rig = buildBoost(spec);
  const { plant } = rig;
  const periods: Period[] = [];
  const watched = {
    ...plant,
    drive(output: number, duty: number) {
      periods.push({ closed: plant.isConnected() === 1, duty, codes: [], sampledAt_s: [] });
      plant.drive(output, duty);
    },
    convert(channel: number, at_s: number) {
      const code = chip.alter(plant.convert(channel, at_s));
      periods.at(-1)!.codes.push(code);
      periods.at(-1)!.sampledAt_s.push(at_s);
      return code;
    },
  };
  const machine = wire(watched);
  const simulation = new Simulation(spec, rig, machine);
  const board = new Board({
    name: "the emulator",
    exchange: async (bytes, wait_s) => simulation.exchange(bytes, Math.min(wait_s, 0.005)).bytes,
    now_s: plant.time_s,
    close: async () => {},
  });
  const chip = {
    board,
    machine,
    simulation,
    plant,
    periods,
    alter: (code: number) => code,
    /** Lets time pass with no host. */
    wait: (duration_s: number) => simulation.exchange(new Uint8Array(0), duration_s, true),

    /** With limits that no code passes. */
    async configure(reference = 0, inputs = 3, outputMax = 740 * inputs) {
      await board.command(Command.Configure, reference, [0, 1000 * inputs, inputs, 1, outputMax, 100_000, 6000]);
      for (let channel = 0; channel < inputs; channel++)
        await board.command(Command.Limit, channel, [0, 4095, 4095, 100_000]);
    },

    /** Finds the fault latched, clears it, and has the unruly kernel hold its duty in a new session. */
    async expectToRunAgain(fault: Fault) {
      expect((await board.open()).fault).toBe(fault);
      await board.command(Command.ClearFault);
      await chip.configure();
      await board.command(Command.Arm);
      chip.wait(0.001);
      expect(periods.at(-1)).toMatchObject({ closed: true, duty: 600 });
    },

    /** Arms the board, and returns the Status that reports its fault. */
    async untilFault(onceArmed = () => {}) {
      let status: Status | undefined;
      board.listener = (record) => {
        if (record.kind === "status" && record.fault) status ??= record;
      };
      await board.command(Command.Arm);
      onceArmed();
      for (const end_s = plant.time_s() + 0.1; !status && plant.time_s() < end_s; ) await board.poll();
      return status;
    },
  };
  return chip;
}

export type WatchedBoard = Awaited<ReturnType<typeof watchedBoard>>;
