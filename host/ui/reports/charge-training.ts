// The report of `cellrig train charge`.
import { parseHTML } from "linkedom";
import type { Charge, SpreadCase } from "../../learning/charge/comparison.ts";
import { type ChargeProblem, isPaperProblem } from "../../learning/charge/problem.ts";
import type { ChargeRow, ChargeScore } from "../../learning/charge/trial.ts";
import type { Trainer } from "../../learning/trainer.ts";
import { type Content, html } from "../page/html.ts";
import { type Canvas, columns, figure, legend, note, notice, page, readings, section, table } from "../page/parts.ts";
import { withMinus } from "../plots/axis.ts";
import { colourOf, type Point, timeChart } from "../plots/chart.ts";
import { learningSection } from "../sections/learning.ts";

export interface ChargeResult {
  problem: ChargeProblem;
  command: string;
  /** The policy under its governor comes first, if the rig ran it. */
  charges: Charge[];
  rider: Charge;
  spread: SpreadCase[];
}

const MOST_POINTS = 600;

const timeOf = ({ time_s }: ChargeScore): string => time_s?.toFixed(0) ?? "not reached";
const verdictOf = ({ within_limits }: ChargeScore): string => (within_limits ? "kept" : "EXCEEDED");
const governorOf = ({ governor }: Charge): string =>
  governor
    ? `${governor.interventions} of ${governor.actions} actions, ${(100 * governor.time_share).toFixed(1)} % of the time`
    : "";

function against({ time_s }: ChargeScore, rider: ChargeScore): string {
  if (time_s === null || rider.time_s === null) return "";
  const percent = 100 * (time_s / rider.time_s - 1);
  return withMinus(`${percent < 0 ? "" : "+"}${percent.toFixed(1)} %`);
}

const SCORE_COLUMNS: [string, (score: ChargeScore) => string][] = [
  ["Time / s", timeOf],
  ["Peak / A", ({ peak_A }) => peak_A.toFixed(3)],
  ["Peak / V", ({ peak_V }) => peak_V.toFixed(4)],
  ["Peak / °C", ({ peak_degC }) => peak_degC.toFixed(2)],
  ["Too hot / s", ({ hot_s }) => hot_s.toFixed(0)],
  ["Limits", verdictOf],
];

/** The last two are words. */
export const CHARGE_COLUMNS: [string, (charge: Charge) => string][] = [
  ...SCORE_COLUMNS,
  ["Charger", ({ name, on }) => `${name}, on the ${on}`],
  ["The governor cut back", governorOf],
];

const numbers = (labels: string[]) => labels.map((label) => ({ label, style: "number" as const }));
const SCORE_HEADS = numbers(SCORE_COLUMNS.map(([label]) => label));
const scoreCells = (score: ChargeScore): Content[] =>
  SCORE_COLUMNS.map(([, format]) => format(score)).map((text) =>
    text === "EXCEEDED" ? html`<span class="kind fault">exceeded</span>` : text,
  );

function comparisonSection({ problem, charges, rider }: ChargeResult): Content {
  const heads = [
    { label: "Charger" },
    ...SCORE_HEADS,
    ...numbers(["Against the rider"]),
    { label: "The governor cut back" },
  ];
  const rows = charges.map((charge) => [
    html`<span class="kind">${charge.name}</span><small>on the ${charge.on}</small>`,
    ...scoreCells(charge),
    charge === rider ? "" : against(charge, rider),
    governorOf(charge),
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

function tracesSection({ document, stamp }: Canvas, { problem, charges }: ChargeResult): Content {
  const { limits, target_soc } = problem;
  const shown = charges.map(({ name, rows }, index) => {
    const stride = Math.ceil(rows.length / MOST_POINTS);
    const charging = rows.filter(({ soc }) => soc <= target_soc).slice(1);
    return { name, colour: colourOf(index), rows: charging.filter((_, at) => at % stride === 0) };
  });
  const end_s = Math.max(...shown.map(({ rows }) => rows.at(-1)?.time_s ?? 0));
  const chart = (caption: string, key: keyof ChargeRow, limit: number): Content => {
    const band = { colour: "#55626f", wide: true, points: [0, end_s].map((time_s): Point => [time_s, limit]) };
    const lines = shown.map(({ colour, rows }) => ({
      colour,
      points: rows.map((row): Point => [row.time_s, row[key]]),
    }));
    return figure(caption, timeChart(document, [band, ...lines.reverse()], "Time", 0.01, 190), stamp);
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
  const heads = [{ label: "Conditions" }, ...SCORE_HEADS, ...numbers(["Rider / s", "Against the rider"])];
  const rows = spread.map(({ conditions, policy, rider }) => [
    html`<span class="kind">${conditions}</span>`,
    ...scoreCells(policy),
    timeOf(rider),
    against(policy, rider),
  ]);
  const remark =
    "On the model, with exact readings. The charge is counted with the nameplate's capacity, as a rig counts it.";
  return section("spread", "The policy with no governor, in other conditions", table(heads, rows), note(remark));
}

/** One page that needs no other file. */
export function chargeReport(result: ChargeResult, trainer: Trainer): string {
  const { problem, command, charges, rider, spread } = result;
  const { cell, limits } = problem;
  const canvas = { document: parseHTML("<html></html>").document, stamp: "simulated" };
  const governed = charges.find(({ on }) => on === "rig");
  const own = governed ?? spread[0]?.policy ?? rider;
  const ungoverned = [
    ...charges.filter(({ on, governor }) => on === "rig" && !governor),
    ...spread.map(({ policy }) => policy),
  ];
  return page({
    title: `Charging policy for ${cell.name} · cellrig`,
    banner: html`<b>Simulated</b> Trained and scored on a model of the cell. No real cell was charged.`,
    body: [
      html`<header><h1>Charging policy for ${cell.name}</h1><p>At most ${limits.max_charge_A} A, ${limits.max_V} V and ${limits.max_degC} °C at the surface</p></header>`,
      own.time_s === null &&
        notice("fault", "The policy did not reach the target", ["Train for more --steps, or with another --seed."]),
      ungoverned.some(({ within_limits }) => !within_limits) &&
        notice("warning", "With no governor, the policy exceeds a limit", [
          "The tables show where. On a real board the governor is always on.",
        ]),
      readings([
        ["Time to the target", own.time_s === null ? "not reached" : `${timeOf(own)} s`],
        ["Against the tuned limit rider", against(own, rider) || "none"],
        ["Hottest surface", `${own.peak_degC.toFixed(2)} °C`],
        ["Limits", verdictOf(own).toLowerCase()],
      ]),
      comparisonSection(result),
      tracesSection(canvas, result),
      spreadSection(result),
      learningSection(canvas, trainer),
    ],
    footer: html`Made by <code>${command}</code>`,
  });
}
