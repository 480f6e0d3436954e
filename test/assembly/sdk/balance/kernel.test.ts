// The real kernel and firmware on the simulated rig, scored against the plant's true values.
import { describe, expect, it } from "vitest";
import { BranchState, Law } from "../../../../assembly/sdk/balance/layout.ts";
import { mean, peakToPeak } from "../../../../host/common/numbers.ts";
import { loadCell } from "../../../../host/experiments/load-cell.ts";
import { buckOptions, type Moment, paperCells, watchKernel } from "../../../buck.ts";

const downTo = (soc: number) => (now: Moment) => mean(now.socs) <= soc;
const after = (time_s: number) => (now: Moment) => now.time_s >= time_s;
const running = (moments: Moment[]) => moments.filter(({ time_s }) => time_s > 0.45);
const loadError = (moments: Moment[]) => Math.max(...running(moments).map(({ load_W }) => Math.abs(load_W / 4.5 - 1)));
const socError = (moments: Moment[], key: "soc" | "table_soc" = "soc") =>
  Math.max(...moments.flatMap(({ branches, socs }) => branches.map((each, cell) => Math.abs(each[key] - socs[cell]!))));

describe("the laws", () => {
  it.each([
    ["fast", [0.6, 0.6, 0.95, 0.6], { law: Law.Fast }, 0.02],
    [
      "consensus, with a broken link",
      [0.6, 0.6, 0.6, 0.95],
      { law: Law.Consensus, delay_ticks: 2, broken_links: 8 },
      0.03,
    ],
  ])("%s closes the worst gap by a mean SOC of 0.45", async (_, socs, settings, most) => {
    const moments = await watchKernel(await buckOptions(socs, { seed: 11 }), settings, downTo(0.45));
    expect(peakToPeak(moments.at(-1)!.socs)).toBeLessThan(most);
    expect(loadError(moments)).toBeLessThan(0.02);
    expect(socError(moments)).toBeLessThan(0.02);
  });

  it("proportional keeps the ratios of the SOCs, and each branch on its set-point", async () => {
    const start = [0.9, 0.6, 0.7, 0.95];
    const moments = await watchKernel(await buckOptions(start), { law: Law.Proportional }, downTo(0.45));
    for (const { socs, branches } of running(moments)) {
      for (const [cell, soc] of socs.entries()) {
        expect(Math.abs(soc - (start[cell]! * mean(socs)) / mean(start))).toBeLessThan(0.005);
        expect(Math.abs(branches[cell]!.power_W / branches[cell]!.set_W - 1)).toBeLessThan(0.01);
      }
    }
  });

  it.each([3, 50])("consensus hears nothing for a delay of %i ticks", async (delay_ticks) => {
    const options = await buckOptions([0.9, 0.8, 0.8, 0.8], { cells: paperCells() });
    const moments = await watchKernel(options, { law: Law.Consensus, delay_ticks }, after(0.1 * delay_ticks + 0.5));
    const heard = moments.find(({ branches }) => branches[0]!.set_W > 2)!;
    expect(heard.time_s - moments[0]!.time_s).toBeCloseTo(0.1 * delay_ticks, 1);
  });

  it("consensus levels each island of a ring that is cut twice, and not the two", async () => {
    const options = await buckOptions([0.9, 0.8, 0.7, 0.6]);
    const moments = await watchKernel(options, { law: Law.Consensus, broken_links: 0b1010 }, downTo(0.55));
    const [a, b, c, d] = moments.at(-1)!.socs as [number, number, number, number];
    expect(Math.max(Math.abs(a - b), Math.abs(c - d))).toBeLessThan(0.005);
    expect(b - c).toBeGreaterThan(0.15);
  });

  it("fast balances sixteen branches", async () => {
    const socs = Array.from({ length: 16 }, (_, index) => 0.6 + (0.35 * ((7 * index) % 16)) / 15);
    const moments = await watchKernel(
      await buckOptions(socs, { cells: paperCells(16, 0.003) }),
      { law: Law.Fast },
      downTo(0.45),
    );
    expect(peakToPeak(moments.at(-1)!.socs)).toBeLessThan(0.02);
    expect(loadError(moments)).toBeLessThan(0.02);
  });
});

describe("the load is held", () => {
  it("when the favoured branch saturates", async () => {
    const options = await buckOptions([0.4, 0.4, 0.55, 0.4], { cells: paperCells() });
    const moments = await watchKernel(options, { law: Law.Fast }, after(2));
    const { branches, drawn_A } = moments.at(-1)!;
    // At a duty of 1: (3.709 − 0.3 − 2.683) V over 0.582 Ω is 1.25 A, of the load's 1.68 A.
    expect(drawn_A[2]).toBeGreaterThan(1.1);
    expect(drawn_A[2]).toBeLessThan(1.3);
    expect(branches[0]!.power_W + branches[1]!.power_W + branches[3]!.power_W).toBeGreaterThan(1);
    expect(loadError(moments)).toBeLessThan(0.005);
  });

  it("with a cell at its current limit", async () => {
    const cells = paperCells();
    cells[0]!.limits.max_discharge_A = 0.5;
    const moments = await watchKernel(await buckOptions([0.95, 0.6, 0.6, 0.6], { cells }), { law: Law.Fast }, after(2));
    const most_A = Math.max(...running(moments).map(({ drawn_A }) => drawn_A[0]!));
    expect(most_A).toBeGreaterThan(0.3);
    expect(most_A).toBeLessThan(0.5);
    expect(loadError(moments)).toBeLessThan(0.005);
  });

  it.each([Law.Proportional, Law.Fast, Law.Consensus])("when a branch drops out under law %i", async (law) => {
    const options = await buckOptions([0.95, 0.8, 0.8, 0.8], {
      cells: paperCells(),
      injections: [{ fault: "drop-branch", at_s: 1 }],
    });
    const moments = await watchKernel(options, { law }, after(2));
    const noticed = moments.find(({ branches }) => branches[0]!.state === BranchState.DroppedOut)!;
    expect(noticed.time_s).toBeLessThan(1.04);
    expect(moments.at(-1)!.branches.map(({ state }) => state)).toEqual([BranchState.DroppedOut, 0, 0, 0]);
    expect(loadError(moments.filter(({ time_s }) => time_s < 1 || time_s > 1.2))).toBeLessThan(0.005);
    // Under two of the laws it carried the whole load. The gap costs less than 10 ms of the row's 100.
    expect(loadError(moments)).toBeLessThan(0.1);
  });

  it("when cells are cut off, each at its own limit", async () => {
    const cells = paperCells(4, 0.01);
    cells[0]!.limits.min_V = 3.8;
    cells[2]!.limits.min_V = 3.6;
    const moments = await watchKernel(
      await buckOptions([0.8, 0.8, 0.8, 0.8], { cells }),
      { law: Law.Fast },
      downTo(0.55),
    );
    const { branches, socs, drawn_A } = moments.at(-1)!;
    expect(branches.map(({ state }) => state)).toEqual([BranchState.CutOff, 0, BranchState.CutOff, 0]);
    // 40 mV above each limit, under about 0.29 and 0.54 A: OCVs of 3.881 and 3.749 V.
    expect(Math.abs(socs[0]! - 0.682)).toBeLessThan(0.015);
    expect(Math.abs(socs[2]! - 0.583)).toBeLessThan(0.015);
    expect(Math.max(drawn_A[0]!, drawn_A[2]!)).toBeLessThan(1e-6);
    expect(loadError(moments)).toBeLessThan(0.01);
  });
});

describe("the estimator", () => {
  const start = [0.9, 0.8, 0.75, 0.85];

  it("follows a cell with slow RC pairs by either method", async () => {
    const real = loadCell("panasonic-18650pf", 1, () => {});
    const cell = { ...real, capacity_Ah: 0.02, rc: [...real.rc, { r_ohm: 0.05, tau_s: 8 }] };
    const moments = await watchKernel(
      await buckOptions(start, { cells: Array(4).fill(cell) }),
      { law: Law.Fast },
      downTo(0.45),
    );
    expect(socError(moments)).toBeLessThan(0.01);
    expect(socError(moments, "table_soc")).toBeLessThan(0.02);
  });

  it("beats the table when the resistance is a fifth out", async () => {
    const options = await buckOptions(start);
    const believed = options.cells.map((cell) => ({ ...cell, r0_ohm: 0.8 * cell.r0_ohm }));
    const moments = await watchKernel(options, { law: Law.Fast }, downTo(0.45), believed);
    expect(socError(moments)).toBeLessThan(0.02);
    expect(socError(moments, "table_soc")).toBeGreaterThan(0.04);
  });

  it("beats counting when the capacity is a tenth out", async () => {
    const options = await buckOptions(start);
    const believed = options.cells.map((cell) => ({ ...cell, capacity_Ah: 1.1 * cell.capacity_Ah }));
    const moments = await watchKernel(options, { law: Law.Fast }, downTo(0.45), believed);
    // Counting alone would end (0.9 − 0.45) / 11 out, which is 4.1 points.
    expect(socError(moments)).toBeLessThan(0.02);
  });

  it("gives the law the table's value when told to", async () => {
    const moments = await watchKernel(await buckOptions(start), { law: Law.Proportional, table_only: 1 }, after(3));
    for (const { soc, table_soc } of moments.flatMap(({ branches }) => branches)) expect(soc).toBe(table_soc);
    expect(socError(moments)).toBeLessThan(0.01);
  });
});
