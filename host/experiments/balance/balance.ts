// Holds a load's power on parallel cells under a balancing law, until their mean SOC is down to a target.
import { BranchState, type Law } from "../../../assembly/sdk/balance/layout.ts";
import { InputError } from "../../common/errors.ts";
import { mean, sum } from "../../common/numbers.ts";
import { ocvAt } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import type { BenchOptions } from "../bench.ts";
import { buckRows } from "../buck/setup.ts";
import { Recording, type RunOutcome } from "../recording.ts";
import type { Session } from "../session.ts";
import { type Report, startBalancer } from "./balancer.ts";
import { TICK_S } from "./cell-settings.ts";
import { checkLoad, flatCells, lowestMeanSoc, restingSocs } from "./feasibility.ts";
import { BalanceLog } from "./log.ts";
import { rowFor, withBalancer } from "./prepare.ts";

export interface BalanceRequest {
  power_W: number;
  /** `number` means nothing to a kernel that has a law of its own. */
  law: { name: string; number: Law };
  estimator: "blend" | "table";
  until_soc: number | undefined;
  duration_s: number | undefined;
  delay_s: number;
  /** Link N joins branch N to the next, from 1. */
  brokenLinks: number[];
  row_s: number | undefined;
  calibrationFile: string | undefined;
  onProgress(done: number, left: number, label: string): void;
}

export interface BalanceOutcome extends RunOutcome {
  /** The last estimates. */
  soc: number[];
  branches: ("live" | "cut-off" | "dropped-out")[];
  load_error: number;
}

const DEFAULT_UNTIL_SOC = 0.2;
const STATES = ["live", "cut-off", "dropped-out"] as const;

/** A cell whose branch has dropped out would hold the mean up for ever. */
function meanSoc({ branches }: Report): number {
  const counted = branches.filter(({ state }) => state !== BranchState.DroppedOut);
  return mean(counted.map(({ soc }) => soc));
}

function planEnd(session: Session<BuckRig>, { power_W, until_soc }: BalanceRequest): number {
  const { r_ohm } = session.bench.options.rig.load;
  const power = formatQuantity(power_W, "W");
  const load_V = Math.sqrt(power_W * r_ohm);
  checkLoad(session, load_V, `--power: ${power}`, (each_V) => formatQuantity(each_V ** 2 / r_ohm, "W"));
  const start = mean(restingSocs(session));
  const lowest = Math.ceil(100 * lowestMeanSoc(session, load_V)) / 100;
  const end = until_soc ?? Math.max(DEFAULT_UNTIL_SOC, Math.min(lowest, start - 0.001));
  if (end >= start) {
    throw new InputError(
      `--until-soc: the cells' mean SOC is ${start.toFixed(3)}, which is not above ${end}. Give a lower one, or charge them.`,
    );
  }
  if (end < lowest && until_soc !== undefined) {
    throw new InputError(
      `--until-soc: these cells can hold ${power} only down to a mean SOC of ${lowest}. Give that or more, or a lower --power.`,
    );
  }
  return end;
}

export function runBalance(options: BenchOptions<BuckRig>, request: BalanceRequest): Promise<BalanceOutcome> {
  const { power_W, law, estimator, delay_s, brokenLinks, duration_s = Infinity, calibrationFile } = request;
  const stored_J = sum(options.cells.map((cell) => 3600 * cell.capacity_Ah * ocvAt(cell, 0.5)));
  const row_s = request.row_s ?? rowFor(Math.min(duration_s, stored_J / power_W));
  const preparation = { row_s, calibrationFile, plan: (session: Session<BuckRig>) => planEnd(session, request) };

  return withBalancer(options, preparation, async (session, calibration, until_soc) => {
    const settings = {
      ...{ power_W, law: law.name, estimator, until_soc, duration_s: request.duration_s ?? null },
      ...{ delay_s, broken_links: brokenLinks, log_period_s: row_s, cells: options.cells.length },
    };
    const flat = flatCells(session);
    let log: BalanceLog | undefined;
    const plan = { command: "balance", settings, calibration, cellRows: buckRows };
    const outcome = await Recording.run(session, plan, async (recording) => {
      if (flat.length > 0) {
        recording.warn(
          `The OCV curve is nearly flat where cell ${flat.join(", ")} rests, so its SOC may start several points out.`,
        );
      }
      let [start, latest] = [Number.NaN, Infinity];
      log = new BalanceLog(session, recording, power_W);
      log.onReport = (report) => {
        latest = meanSoc(report);
        if (Number.isNaN(start)) start = latest;
        const done = Math.max((start - latest) / (start - until_soc), report.time_s / duration_s);
        request.onProgress(done, 1 - done, `mean SOC ${latest.toFixed(3)}`);
      };
      await startBalancer(session, {
        load_mW: 1000 * power_W,
        law: law.number,
        table_only: Number(estimator === "table"),
        delay_ticks: delay_s / TICK_S,
        broken_links: brokenLinks.reduce((bits, link) => bits | (1 << (link - 1)), 0),
      });
      const last_s = duration_s - 1.5 * row_s;
      await session.until(() => latest <= until_soc || session.time_s >= last_s, last_s);
      if (!(latest <= until_soc)) await session.watchClock(duration_s);
    });
    const branches = log?.report?.branches ?? [];
    return {
      ...outcome,
      soc: branches.map(({ soc }) => soc),
      branches: branches.map(({ state }) => STATES[state] ?? "live"),
      load_error: log?.worstError ?? 0,
    };
  });
}
