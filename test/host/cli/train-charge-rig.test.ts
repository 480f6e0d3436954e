import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { chargeOnRig, greedyPolicy } from "../../../host/cli/actions/train/charge-rig.ts";
import { loadCell } from "../../../host/experiments/load-cell.ts";
import { loadRig } from "../../../host/formats/rigs/rigs.ts";
import { chargePolicy, chargeProblem } from "../../../host/learning/charge/problem.ts";
import { fileWith } from "../../files.ts";

test("a charge is timed by the nameplate's capacity, also where the model holds more", async () => {
  const own = JSON.parse(readFileSync("boards/cells/nca-18650.json", "utf8"));
  const file = fileWith(JSON.stringify({ ...own, capacity_Ah: 2.5 }), "cell.json");
  const problem = chargeProblem(loadCell(file, 0, console.error), loadRig("linear", "linear"), { target_soc: 0.1 });
  const charge = await chargeOnRig("", problem, greedyPolicy(chargePolicy(problem, [])), { cell: [file] });
  expect(charge.within_limits).toBe(true);
  expect((charge.time_s ?? 0) / ((0.098 * 2.5 * 3600) / problem.ceilings.max_charge_A)).toBeCloseTo(1, 1);
});
