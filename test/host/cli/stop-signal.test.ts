import { expect, test, vi } from "vitest";
import { stopSignal } from "../../../host/cli/running/stop-signal.ts";

test("signals that come together are one orderly stop, and a later one ends the process", () => {
  const listeners = new Map<unknown, () => void>();
  vi.spyOn(process, "on").mockImplementation((name, listener) => {
    listeners.set(name, listener);
    return process;
  });
  const exit = vi.spyOn(process, "exit").mockReturnValue(undefined as never);
  const now = vi.spyOn(performance, "now").mockReturnValue(60_000);
  const signal = stopSignal();
  for (const name of ["SIGTERM", "SIGHUP", "SIGINT"]) listeners.get(name)!();
  expect([signal.aborted, exit.mock.calls]).toEqual([true, []]);
  now.mockReturnValue(61_000);
  listeners.get("SIGINT")!();
  expect(exit.mock.calls).toEqual([[130]]);
});
