// The report of `cellrig train charge`.

import type { Charge, SpreadCase } from "../../learning/charge/comparison.ts";
import { type ChargeProblem, isPaperProblem } from "../../learning/charge/problem.ts";
import type { ChargeRow, ChargeScore } from "../../learning/charge/trial.ts";
import { type Canvas, figure, legend } from "../page/figure.ts";
import { type Content, html } from "../page/html.ts";
import { simulated } from "../page/origin.ts";
import { columns, note, notice, numberColumns, readings, section, type TableColumn, table } from "../page/parts.ts";
import { reportPage } from "../page/report-page.ts";
import { withMinus } from "../page/wording.ts";
import { colourOf, type Point } from "../plots/chart.ts";
import { envelopeOf, timeChart } from "../plots/time-chart.ts";
import { learningSection, type Training } from "../sections/learning.ts";

export interface ChargeResult {
  problem: ChargeProblem;
  command: string;
  /** The policy under its governor comes first, if the rig ran it. */
  charges: Charge[];
  rider: Charge;
  spread: SpreadCase[];
}

const SLICES = 300;

const timeText = ({ time_s }: ChargeScore): string => time_s?.toFixed(0) ?? "not reached";
const limitsText = ({ within_limits }: ChargeScore): string => (within_limits ? "kept" : "EXCEEDED");
const governorText = ({ governor }: Charge): string =>
  governor
    ? `${governor.interventions} of ${governor.actions} actions, ${(100 * governor.time_share).toFixed(1)} % of the time`
    : "";

function against({ time_s }: ChargeScore, rider: ChargeScore): string {
  if (time_s === null || rider.time_s === null) return "";
  const percent = 100 * (time_s / rider.time_s - 1);
  return withMinus(`${percent < 0 ? "" : "+"}${percent.toFixed(1)} %`);
}

const SCORE_COLUMNS: [string, (score: ChargeScore) => string][] = [
  ["Time / s", timeText],
  ["Peak / A", ({ peak_A }) => peak_A.toFixed(3)],
  ["Peak / V", ({ peak_V }) => peak_V.toFixed(4)],
  ["Peak / °C", ({ peak_degC }) => peak_degC.toFixed(2)],
  ["Too hot / s", ({ hot_s }) => hot_s.toFixed(0)],
  ["Limits", limitsText],
];

/** The last two are words. */
export const CHARGE_COLUMNS: [string, (charge: Charge) => string][] = [
  ...SCORE_COLUMNS,
  ["Charger", ({ name, on }) => `${name}, on the ${on}`],
  ["The governor cut back", governorText],
];

const SCORE_HEADS = numberColumns(...SCORE_COLUMNS.map(([label]) => label));
const scoreCells = (score: ChargeScore): Content[] =>
  SCORE_COLUMNS.map(([, format]) => format(score)).map((text) =>
    text === "EXCEEDED" ? html`<span class="kind fault">exceeded</span>` : text,
  );

function comparisonSection({ problem, charges, rider }: ChargeResult): Content {
  const heads: TableColumn[] = [
    { label: "Charger" },
    ...SCORE_HEADS,
    ...numberColumns("Against the rider"),
    { label: "The governor cut back", style: "wording" },
  ];
  const rows = charges.map((charge) => [
    html`<span class="kind">${charge.name}</span><small>on the ${charge.on}</small>`,
    ...scoreCells(charge),
    charge === rider ? "" : against(charge, rider),
    governorText(charge),
  ]);
  const paper =
    "On a real cell of this type, Park, Moura and Lee measured 2186 s for their policy, which kept the limits, and 1942 s for CC-CV, which was too hot for 1294 s. This cell's thermal resistances were set from that CC-CV charge.";
  return section(
    "comparison",
    `From nearly empty to an SOC of ${problem.target_soc}, at ${problem.ambient_degC} °C`,
    table(heads, rows),
    note(
      "All values are the simulator's true ones. On the rig, the network runs in fixed point and sees noisy readings. " +
        "The governor alone is a network that always asks for the largest current. The rider and CC-CV run on the cell's model " +
        "with exact readings, so they need no margin for sensors.",
    ),
    isPaperProblem(problem) && note(paper),
  );
}

function tracesSection(canvas: Canvas, { problem, charges }: ChargeResult): Content {
  const { limits, target_soc } = problem;
  const shown = charges.map(({ name, rows }, index) => {
    return { name, colour: colourOf(index), rows: rows.filter(({ soc }) => soc <= target_soc).slice(1) };
  });
  const end_s = Math.max(...shown.map(({ rows }) => rows.at(-1)?.time_s ?? 0));
  const chart = (caption: string, key: keyof ChargeRow, limit: number): Content => {
    const band = { colour: "#55626f", wide: true, points: [0, end_s].map((time_s): Point => [time_s, limit]) };
    const lines = shown.map(({ colour, rows }) => ({
      colour,
      points: envelopeOf(
        rows.map(({ time_s }) => time_s),
        rows.map((row) => row[key]),
        SLICES,
      ),
    }));
    return figure(
      canvas,
      caption,
      timeChart([band, ...lines.reverse()], { name: "Time", leastSpan: 0.01, height: 190 }),
    );
  };
  return section(
    "charges",
    "The charges",
    legend(shown),
    columns(
      chart("Current / A", "current_A", limits.max_charge_A),
      chart("Surface temperature / °C", "surface_degC", limits.max_degC),
      chart("Voltage / V", "voltage_V", limits.max_V),
      chart("SOC", "soc", target_soc),
    ),
    note("The grey bands are the limits and the target."),
  );
}

function spreadSection({ spread }: ChargeResult): Content {
  const heads = [{ label: "Conditions" }, ...SCORE_HEADS, ...numberColumns("Rider / s", "Against the rider")];
  const rows = spread.map(({ conditions, policy, rider }) => [
    html`<span class="kind">${conditions}</span>`,
    ...scoreCells(policy),
    timeText(rider),
    against(policy, rider),
  ]);
  const remark =
    "On the model, with exact readings. The charge is counted with the nameplate's capacity, as a rig counts it.";
  return section("spread", "The policy with no governor, in other conditions", table(heads, rows), note(remark));
}

export function chargeReport(result: ChargeResult, training: Training): string {
  const { problem, command, charges, rider, spread } = result;
  const { cell, limits } = problem;
  const governed = charges.find(({ on }) => on === "rig");
  const own = governed ?? spread[0]?.policy ?? rider;
  const ungoverned = [
    ...charges.filter(({ on, governor }) => on === "rig" && !governor),
    ...spread.map(({ policy }) => policy),
  ];
  return reportPage({
    title: `Charging policy for ${cell.name}`,
    origin: simulated("Trained and scored on a model of the cell. No real cell was charged."),
    subtitle: `At most ${limits.max_charge_A} A, ${limits.max_V} V and ${limits.max_degC} °C at the surface`,
    body: (canvas) => [
      own.time_s === null &&
        notice("fault", "The policy did not reach the target", ["Train for more --steps, or with another --seed."]),
      ungoverned.some(({ within_limits }) => !within_limits) &&
        notice("warning", "With no governor, the policy exceeds a limit", [
          "The tables show where. On a real board the governor is always on.",
        ]),
      readings([
        ["Time to the target", own.time_s === null ? "not reached" : `${timeText(own)} s`],
        ["Against the tuned limit rider", against(own, rider) || "none"],
        ["Hottest surface", `${own.peak_degC.toFixed(2)} °C`],
        ["Limits", limitsText(own).toLowerCase()],
      ]),
      comparisonSection(result),
      tracesSection(canvas, result),
      spreadSection(result),
      learningSection(canvas, training),
    ],
    command,
  });
}
