// A cell of tables on each rig, against the cell of constants that it should equal there.
import { expect, test } from "vitest";
import { Wiring } from "../../../assembly/firmware/protocol.ts";
import { Output } from "../../../assembly/sdk/cycler/codes.ts";
import { type Cell, readCell } from "../../../host/formats/cells/cell.ts";
import { loadRig } from "../../../host/formats/rigs/rigs.ts";
import { buildBoost } from "../../../host/runner/boost-plant.ts";
import { buildBuck } from "../../../host/runner/buck-plant.ts";
import { buildLinear } from "../../../host/runner/linear-plant.ts";
import type { Plant } from "../../../host/runner/plant.ts";
import { cellFile } from "../../rigs.ts";

const spec = (cell: Cell) => ({ cells: [cell], socs: [0.8], seed: 1 });
const RIGS: Record<string, (cell: Cell) => [Plant, number]> = {
  boost(cell) {
    const { plant } = buildBoost({ rig: loadRig("boost", "boost"), ...spec(cell) });
    plant.setup(Wiring.Boost, 3000, 0, 1, 0);
    plant.connect(1);
    plant.drive(0, 1500);
    return [plant, 20000];
  },
  buck(cell) {
    const { plant } = buildBuck({ rig: loadRig("buck", "buck"), ...spec(cell) });
    plant.setup(Wiring.Buck, 20000, 0, 1, 0);
    plant.connect(1);
    plant.drive(0, 1800);
    return [plant, 3000];
  },
  linear(cell) {
    const { plant } = buildLinear({ rig: loadRig("linear", "linear"), ...spec(cell) });
    plant.connect(1);
    plant.setLoop(Output.Discharge, 2000, 1);
    return [plant, 100];
  },
};

// Far from their nameplate values at SOC 0.8 and a discharge of over 0.2 A.
const TABLES = {
  r0_ohm: { current_A: [-0.2, 0], ohm: [0.2, 0.02] },
  rc: [{ r_ohm: { soc: [0.5, 0.7], ohm: [0.01, 0.05] }, tau_s: { soc: [0.5, 0.7], s: [100, 0.01] } }],
};
const CONSTANTS = { r0_ohm: 0.2, rc: [{ r_ohm: 0.05, tau_s: 0.01 }] };

test.each(Object.keys(RIGS))("on the %s rig", (name) => {
  const [tabled, constant] = [TABLES, CONSTANTS].map((changes) => {
    const [plant, frames] = RIGS[name]!(readCell(cellFile(changes)));
    for (let frame = 0; frame < frames; frame++) plant.advance();
    return plant.cell_V(0);
  });
  expect(constant).toBeLessThan(3.8);
  expect(tabled).toBeCloseTo(constant!, 4);
});
