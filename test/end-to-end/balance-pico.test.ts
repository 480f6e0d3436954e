import { describe, expect, it } from "vitest";
import { mean } from "../../host/common/numbers.ts";
import { runBalance } from "../../host/experiments/balance/balance.ts";
import { loadRig } from "../../host/formats/rigs/rigs.ts";
import { balanceRequest, buckOptions, lastRows } from "../buck.ts";
import { hasProgram, tableRows } from "../rigs.ts";

const SOCS = [0.9, 0.89, 0.88, 0.87];
const on = (board: string, changes: object = {}, socs = SOCS) =>
  buckOptions(socs, { board, rig: loadRig("buck-pico", "buck"), seed: 4, ...changes });

describe.skipIf(!hasProgram("arm-none-eabi-gcc"))(
  "the balance kernel on an emulated Pico, with arm-none-eabi-gcc",
  () => {
    it("does what it does on the desktop, with room in its frame", async () => {
      const asked = balanceRequest({ duration_s: 2 });
      const [pico, sim] = await Promise.all(
        ["pico-emu", "sim"].map(async (board) => runBalance(await on(board), asked)),
      );
      expect([pico!.status, pico!.timing.overruns]).toEqual(["complete", 0]);
      expect(pico!.timing.worst_step_cycles).toBeLessThan(400_000 / 3);
      const [a, b] = [pico!, sim!].map(({ run }) => ({
        socs: lastRows(run, "truth").map((row) => row["SOC / 1"]!),
        load_W: mean(
          tableRows(run, "load.truth.csv")
            .slice(2, 19)
            .map((row) => row["Power / W"]!),
        ),
      }));
      // The two have the same parts and different noise. The first cell falls by 1.4 points, and the last by next to none.
      expect(SOCS[0]! - a!.socs[0]!).toBeGreaterThan(0.01);
      for (const cell of SOCS.keys()) {
        expect(Math.abs(a!.socs[cell]! - b!.socs[cell]!)).toBeLessThan(0.003);
        expect(Math.abs(pico!.soc[cell]! - a!.socs[cell]!)).toBeLessThan(0.02);
      }
      expect(Math.abs(a!.load_W / b!.load_W - 1)).toBeLessThan(0.003);
      expect(Math.abs(a!.load_W / 4.5 - 1)).toBeLessThan(0.02);
    });

    it("opens every switch on a short", async () => {
      const options = await on("pico-emu", { injections: [{ fault: "short-load", at_s: 0.2 }] }, [0.9, 0.8]);
      const { fault, run } = await runBalance(options, balanceRequest({ duration_s: 1 }));
      expect(fault?.name).toBe("over-current");
      expect(fault!.safe_at_s).toBeLessThan(0.207);
      expect(tableRows(run, "load.truth.csv").at(-1)!["Voltage / V"]).toBeLessThan(1e-3);
    });

    it("refuses a fifth branch", async () => {
      await expect(runBalance(await on("pico-emu", {}, Array(5).fill(0.8)), balanceRequest())).rejects.toThrow(
        "up to 4 branches",
      );
    });
  },
);
