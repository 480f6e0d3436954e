import { SerialPort } from "serialport";
import { expect, it, vi } from "vitest";
import { portsToSearch } from "../../../host/link/ports.ts";

it("matches patterns against the listed ports on Windows, in any letter case", async () => {
  vi.spyOn(SerialPort, "list").mockResolvedValue(["COM1", "COM12", "COM3"].map((path) => ({ path })) as any);
  vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  const found = await portsToSearch(["com1*", "com12", "COM7"]).finally(() => vi.restoreAllMocks());
  expect(found.map((path) => path.toUpperCase())).toEqual(["COM1", "COM12", "COM7"]);
});
