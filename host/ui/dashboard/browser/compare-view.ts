// Several runs on the same axes, a colour to each.
import { type Canvas, figure, legend, type Named, swatch } from "../../page/figure.ts";
import { type Content, html } from "../../page/html.ts";
import { originOfAll, originOfRun } from "../../page/origin.ts";
import { columns, section, table } from "../../page/parts.ts";
import { colourOf } from "../../plots/chart.ts";
import { lineChart } from "../../plots/line-chart.ts";
import { gapsOf } from "../../sections/gaps.ts";
import { problemsNotice, titleOf } from "../../sections/run-summary.ts";
import { spectrumSection } from "../../sections/spectrum.ts";
import type { Detail } from "../api.ts";
import { conditionOf, wholeDuration } from "./condition.ts";
import { lamp, memo, originTag } from "./parts.ts";
import { backLink } from "./run-view.ts";
import { linkTo, MOST_COMPARED, state } from "./state.ts";
import { cellPanels, timeSection } from "./time-plots.ts";

type NamedRun = Detail & Named;

const HEIGHT = 190;

function cyclesOverlay(canvas: Canvas, runs: NamedRun[]): Content {
  const last = runs.flatMap(({ colour, curves }) => {
    const points = curves.findLast(({ discharge }) => discharge.length > 1)?.discharge;
    return points ? { colour, points } : [];
  });
  const fade = runs
    .map(({ colour, cycling }) => ({ colour, points: cycling?.trends.out_Ah ?? [] }))
    .filter(({ points }) => points.length > 0);
  const size = { leastSpan: 0.002, height: HEIGHT };
  const plots = [
    last.length > 0 &&
      figure(canvas, "Last discharge: voltage / V", lineChart(last, { label: "Charge taken out / Ah", ...size })),
    fade.some(({ points }) => points.length > 1) &&
      figure(canvas, "Discharge capacity / Ah", lineChart(fade, { label: "Cycle", counts: true, ...size })),
  ];
  return plots.some(Boolean) && section("cycles", "Cycles", legend(runs), columns(plots));
}

export function compareView(ids: string[]): Content {
  const runs = ids.flatMap((id, index): NamedRun[] => {
    const detail = state.details.get(id);
    return detail ? [{ ...detail, name: id, colour: colourOf(index) }] : [];
  });
  // While colours last, each cell has its own.
  const hasRoom = runs.flatMap(({ cells }) => cells).length <= MOST_COMPARED;
  const isSplit = hasRoom && runs.some(({ cells }) => cells.length > 1);
  const cells = runs
    .flatMap(({ name, colour, events, cells: own }) => {
      const gaps = gapsOf(events);
      return own.map((cell) => ({
        ...cell,
        colour,
        gaps,
        name: isSplit && own.length > 1 ? `${name}, cell ${cell.number}` : name,
      }));
    })
    .map((cell, index) => (isSplit ? { ...cell, colour: colourOf(index) } : cell));
  const key = cells.filter(({ name }, index) => name !== cells[index - 1]?.name);
  const spectra = cells
    .filter(({ spectrum }) => spectrum.length > 0)
    .map(({ name, colour, spectrum }) => ({ name, colour, points: spectrum }));
  const stamp = originOfAll(runs.map(({ description }) => originOfRun(description)))?.stamp;
  const canvas = { document, stamp };
  const rows = ids.map((id, index) => {
    const run = state.runs.get(id);
    const name = html`${!isSplit && swatch(colourOf(index))}<a href="${linkTo("run", [id])}">${id}</a> ${run && originTag(run)}`;
    return run
      ? [name, lamp(conditionOf(run)), titleOf(run.command), wholeDuration(run.time_s)]
      : [name, "Not found", "", ""];
  });
  const problems = runs.flatMap(({ id, problems }) => problems.map((problem) => `${id}: ${problem}`));
  const progress = Math.min(1, ...runs.map((run) => run.progress));
  return [
    html`<header>${backLink()}<h1 tabindex="-1">Overlay of ${ids.length} runs</h1></header>`,
    html`<section id="compared">${table([{}, {}, {}, { style: "number" }], rows)}</section>`,
    problemsNotice(problems),
    memo("spectrum", [spectra, stamp], () => spectrumSection(canvas, spectra)),
    timeSection(canvas, cellPanels(cells), key, progress),
    memo("cycles", [runs.map(({ curves, cycling }) => [curves, cycling?.trends]), stamp], () =>
      cyclesOverlay(canvas, runs),
    ),
  ];
}
