import { expect, test, vi } from "vitest";
import { Bench } from "../../../host/experiments/bench.ts";
import { cellrigHere } from "../../in-process.ts";

test.each([
  [["cycle", "--step", "Rest for 1 s"]],
  [["run", "--rig", "linear", "--kernel", "cycler", "--duration", "1s"]],
])("%j says so when a real board has no calibration", async (args) => {
  vi.spyOn(Bench.prototype, "simulated", "get").mockReturnValue(false);
  const { status, stderr } = await cellrigHere(args);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^warning: This board has no calibration/)]);
});
