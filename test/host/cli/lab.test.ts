import { expect, test } from "vitest";
import { fileWith } from "../../files.ts";
import { cellrigHere } from "../../in-process.ts";

test("a channel that a fault keeps from resuming is listed with that fault and its time", async () => {
  const file = fileWith(
    '[[channel]]\nname = "hot"\nsteps = "Discharge at 1 A for 9 s"\ninject = "overheat@2"',
    "lab.toml",
  );
  const { json, cwd } = await cellrigHere(["lab", file, "--out", "lab", "--json"]);
  const [{ fault, board_time_s }] = json.runs;
  expect(fault).toMatchObject({ name: "over-temperature", at_s: expect.closeTo(2, 0) });
  expect(await cellrigHere(["resume", json.folder, "--json"], { cwd })).toMatchObject({
    status: 3,
    json: { runs: [{ board_time_s, fault: { ...fault, message: expect.stringContaining("--clear-fault") } }] },
  });
});
