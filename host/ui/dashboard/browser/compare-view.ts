// Several runs on the same axes, a colour to each.
import { type Content, html } from "../../page/html.ts";
import { columns, figure, legend, notice, section, swatch, table } from "../../page/parts.ts";
import { colourOf, lineChart } from "../../plots/chart.ts";
import { kindOf } from "../../sections/run-summary.ts";
import { spectrumSection } from "../../sections/spectrum.ts";
import type { Detail } from "../api.ts";
import { conditionOf, wholeDuration } from "./condition.ts";
import { lamp, memo, originTag } from "./parts.ts";
import { backLink } from "./run-view.ts";
import { linkTo, MOST_COMPARED, state } from "./state.ts";
import { cellPanels, timeSection } from "./time-plots.ts";

type Named = Detail & { name: string; colour: string };

const HEIGHT = 190;

function cyclesOverlay(runs: Named[], stamp: string | undefined): Content {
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
      figure(
        "Last discharge: voltage / V",
        lineChart(document, last, { label: "Charge taken out / Ah", ...size }),
        stamp,
      ),
    fade.some(({ points }) => points.length > 1) &&
      figure("Discharge capacity / Ah", lineChart(document, fade, { label: "Cycle", counts: true, ...size }), stamp),
  ];
  return plots.some(Boolean) && section("cycles", "Cycles", legend(runs), columns(plots));
}

export function compareView(ids: string[]): Content {
  const runs = ids.flatMap((id, index): Named[] => {
    const detail = state.details.get(id);
    return detail ? [{ ...detail, name: id, colour: colourOf(index) }] : [];
  });
  // While colours last, each cell has its own.
  const hasRoom = runs.flatMap(({ cells }) => cells).length <= MOST_COMPARED;
  const isSplit = hasRoom && runs.some(({ cells }) => cells.length > 1);
  const cells = runs
    .flatMap(({ name, colour, gaps, cells: own }) =>
      own.map((cell) => ({
        ...cell,
        colour,
        gaps,
        name: isSplit && own.length > 1 ? `${name}, cell ${cell.number}` : name,
      })),
    )
    .map((cell, index) => (isSplit ? { ...cell, colour: colourOf(index) } : cell));
  const key = cells.filter(({ name }, index) => name !== cells[index - 1]?.name);
  const spectra = cells
    .filter(({ spectrum }) => spectrum.length > 0)
    .map(({ name, colour, spectrum }) => ({ name, colour, points: spectrum }));
  const simulated = runs.filter(({ description }) => description?.simulated !== false).length;
  const stamp = simulated === 0 ? undefined : simulated === runs.length ? "simulated" : "partly simulated";
  const rows = ids.map((id, index) => {
    const run = state.runs.get(id);
    const name = html`${!isSplit && swatch(colourOf(index))}<a href="${linkTo("run", [id])}">${id}</a> ${run && originTag(run)}`;
    return run
      ? [name, lamp(conditionOf(run)), kindOf(run.command), wholeDuration(run.time_s)]
      : [name, "Not found", "", ""];
  });
  const problems = runs.flatMap(({ id, problems }) => problems.map((problem) => `${id}: ${problem}`));
  const progress = Math.min(1, ...runs.map((run) => run.progress));
  return [
    html`<header>${backLink()}<h1 tabindex="-1">Overlay of ${ids.length} runs</h1></header>`,
    html`<section id="compared">${table([{}, {}, {}, { style: "number" }], rows)}</section>`,
    problems.length > 0 && notice("warning", "Some files were not as expected", problems),
    memo("spectrum", [spectra, stamp], () => spectrumSection({ document, stamp }, spectra)),
    timeSection(cellPanels(cells), key, stamp, progress),
    memo("cycles", [runs.map(({ curves, cycling }) => [curves, cycling?.trends]), stamp], () =>
      cyclesOverlay(runs, stamp),
    ),
  ];
}
