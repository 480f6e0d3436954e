import { expect, test } from "vitest";
import { deviceOf, isComPort } from "../../../host/link/ports.ts";

test("every spelling of a Windows port names one device", () => {
  expect(["COM10", "com10", String.raw`\\.\COM10`].map(deviceOf)).toEqual(["COM10", "COM10", "COM10"]);
  expect(["COM", "./COM3", "COM3.uf2", "/dev/ttyUSB0"].filter(isComPort)).toEqual([]);
});
