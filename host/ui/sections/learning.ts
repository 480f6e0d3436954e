// The learning curve and the settings of a training, for any task's report.

import type { Trainer } from "../../learning/trainer.ts";
import { type Canvas, figure, keyed } from "../page/figure.ts";
import type { Content } from "../page/html.ts";
import { columns, note, section, table } from "../page/parts.ts";
import { withMinus } from "../page/wording.ts";
import { colourOf, type Point } from "../plots/chart.ts";
import { lineChart } from "../plots/line-chart.ts";

export type Training = Pick<Trainer, "curve" | "best" | "task" | "steps" | "episodes">;

/** The first returns are often so low that they would flatten the rest. */
function floorOf(values: number[]): number {
  const sorted = values.toSorted((a, b) => b - a);
  const [best = 0, usual = 0] = [sorted[0], sorted[Math.floor(0.75 * sorted.length)]];
  return usual - (best - usual);
}

export function learningSection(canvas: Canvas, { curve, best, task, steps, episodes }: Training): Content {
  const floor = floorOf(curve.flatMap(({ score, training_return }) => [score, training_return]));
  const series = (["score", "training_return"] as const).map((key, index) => ({
    name: key === "score" ? "score, with no exploration" : "while exploring",
    colour: colourOf(index),
    points: curve.map((point): Point => [point.step / 1000, Math.max(point[key], floor)]),
  }));
  const { settings, seed } = task;
  const facts = [
    ["Algorithm", settings.twinCritics ? "TD3" : "DDPG"],
    ["Seed", seed],
    ["Hidden layers", `actor ${settings.actorLayers.join("-")}, critic ${settings.criticLayers.join("-")}`],
    ["Steps", `${steps}, in ${episodes} episodes`],
    ["Batch", settings.batch],
    ["Discount", settings.discount],
    ["Learning rates", `actor ${settings.actorRate}, critic ${settings.criticRate}, targets ${settings.targetRate}`],
    ["Actor kept", best ? `of step ${best.step}, which scored ${withMinus(best.score.toPrecision(4))}` : "none"],
  ];
  const chart = lineChart(series, { label: "Thousands of steps", leastSpan: 1e-3, height: 200 });
  const clipped = curve.some(({ score, training_return }) => Math.min(score, training_return) < floor);
  return section(
    "learning",
    "Learning curve",
    columns(figure(canvas, keyed("Return", series), chart), table([{ style: "key" }, { style: "wording" }], facts)),
    clipped && note(`Returns below ${withMinus(floor.toPrecision(3))} are drawn at that value.`),
  );
}
