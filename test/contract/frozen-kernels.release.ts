// The first release's kernels, as source and as binary, through the commands that take them.
import { describe, expect, it } from "vitest";
import { runUnitTests } from "../../host/toolchain/unit-tests.ts";
import { cellrig } from "../cli.ts";
import { cellFile, closedForm, score } from "../rigs.ts";
import { frozenPath } from "./frozen.ts";

async function resultOf(...args: string[]) {
  const { status, stderr, json } = await cellrig([...args, "--json"]);
  expect(status, stderr).toBe(0);
  return json;
}

describe.each(["ts", "wasm"])("as .%s", (ending) => {
  const kernel = (name: string) => ["--kernel", frozenPath(`${name}.${ending}`)];

  it("a plain kernel is given its scales, and holds its current", async () => {
    const { telemetry } = await resultOf(
      "run",
      ...kernel("kernel"),
      "--set",
      "discharge_mA=1500",
      "--duration",
      "0.5s",
    );
    expect(telemetry.current_mA / -1500).toBeCloseTo(1, 1);
    expect(telemetry.temperature_mdegC / 25_000).toBeCloseTo(1, 1);
    expect(telemetry["sum[1]"]).toBe(-telemetry.total);
  });

  it("a sweep kernel measures a cell's closed form", async () => {
    const { spectra } = await resultOf(
      "eis",
      ...kernel("sweep"),
      "--cell",
      cellFile(),
      "--from",
      "100Hz",
      "--to",
      "100Hz",
    );
    expect(score(spectra[0].points, (frequency_Hz) => closedForm({}, frequency_Hz)).worst).toBeLessThan(0.02);
  });

  it("a cycler follows its steps, within its own limit", async () => {
    const { steps } = await resultOf("cycle", ...kernel("cycler"), "--step", "Discharge at 2 A for 36 seconds");
    expect(steps[0].charge_Ah).toBeCloseTo(-0.01, 3);
  });

  it("a balance kernel brings two cells together", async () => {
    const { soc } = await resultOf("balance", ...kernel("balance"), "--soc", "0.82,0.8", "--until-soc", "0.79");
    expect(Math.abs(soc[0] - soc[1])).toBeLessThan(0.015);
  });
});

it("a law is built into a kernel", async () => {
  const law = ["--law", frozenPath("law.ts")];
  expect(await resultOf("balance", ...law, "--soc", "0.82,0.8", "--until-soc", "0.808")).toMatchObject({
    status: "complete",
  });
});

it("a unit test passes", async () => {
  expect(await runUnitTests(frozenPath("kernel.spec.ts"), 20)).toMatchObject([{ failures: [] }]);
});
