// One run: what it reads now, and the report's sections as far as it has come.

import { formatQuantity } from "../../../formats/quantity.ts";
import { REPORT_FILE } from "../../../runs/layout.ts";
import { swatch } from "../../page/figure.ts";
import { type Content, type Html, html } from "../../page/html.ts";
import { banner, originOfRun } from "../../page/origin.ts";
import { notice, numberColumns, readings, section, table } from "../../page/parts.ts";
import { colourOf } from "../../plots/chart.ts";
import { cyclesSection, cyclingReadings, stepsSection } from "../../sections/cycling.ts";
import { gapsNotice, gapsOf } from "../../sections/gaps.ts";
import { eventsSection, setupSection } from "../../sections/record.ts";
import { earlierFaultsNotice, problemsNotice, resultNotice, subtitleOf, titleOf } from "../../sections/run-summary.ts";
import { spectrumSection } from "../../sections/spectrum.ts";
import { LEAST_TELEMETRY_SPAN } from "../../sections/traces.ts";
import type { Detail, Glance } from "../api.ts";
import { age_s, ago, conditionOf, groupOf } from "./condition.ts";
import { lamp, memo, progressOf, QUANTITIES, SOC, socBar, stopButton, value } from "./parts.ts";
import { state } from "./state.ts";
import { cellPanels, type Panel, timeSection } from "./time-plots.ts";

export const backLink = (): Html => html`<a class="back" href="#">← All channels</a>`;

function meters(run: Glance): Content {
  const { cells } = run;
  const known = QUANTITIES.filter(({ key }) => cells.some((cell) => cell[key] !== undefined));
  if (known.length === 0) return false;
  const isFresh = conditionOf(run).tone === "running" && age_s(run) <= run.patience_s;
  const when = isFresh ? "" : `Last row, ${ago(run)}`;
  if (cells.length === 1) {
    const boxes = known.map(
      (each) =>
        html`<div><dt>${each.name}</dt><dd>${value(cells[0], each)}${each === SOC && socBar(cells[0])}</dd></div>`,
    );
    return html`<div class="meters${!isFresh && " past"}"><dl>${boxes}</dl>${when && html`<small>${when}</small>`}</div>`;
  }
  const heads = [{ label: when || "Now" }, ...numberColumns(...known.map(({ name }) => name))];
  const rows = cells.map((cell, index) => [
    [swatch(colourOf(index)), `Cell ${index + 1}`],
    ...known.map((each) => value(cell, each)),
  ]);
  return html`<section class="meters${!isFresh && " past"}">${table(heads, rows)}</section>`;
}

function notices(run: Glance, detail: Detail | undefined): Content {
  const { word, trouble } = conditionOf(run);
  const { events = [], problems = [], result } = detail ?? {};
  const resume = run.state === "unfinished" && run.command === "cycle" ? ["“cellrig resume” carries it on."] : [];
  return [
    result ? resultNotice(result) : trouble && notice(run.fault ? "fault" : "warning", word, [trouble, ...resume]),
    earlierFaultsNotice(events),
    gapsNotice(events),
    run.warning && notice("warning", "Latest warning", [run.warning]),
    problemsNotice(problems),
    state.detailError && notice("fault", "This run cannot be shown", [state.detailError]),
  ];
}

function downloadsSection({ files }: Detail): Content {
  const items = files.map(({ name, size_B, url }) => {
    const how = name === REPORT_FILE ? html`target="_blank" rel="noopener"` : "download";
    return html`<li id="file:${name}"><a href="${url}" ${how}>${name}</a><small>${formatQuantity(size_B, "B")}</small></li>`;
  });
  return section("downloads", "Downloads", html`<ul>${items}</ul>`);
}

function sections(detail: Detail): Content {
  const { description, result, cycling, curves, events, eventCount } = detail;
  const gaps = gapsOf(events);
  const canvas = { document, stamp: originOfRun(description)?.stamp };
  const cells = detail.cells.map((cell) => ({
    ...cell,
    gaps,
    name: `Cell ${cell.number}`,
    colour: colourOf(cell.number - 1),
  }));
  const spectra = cells
    .filter(({ spectrum }) => spectrum.length > 0)
    .map(({ name, colour, spectrum }) => ({ name, colour, points: spectrum }));
  const telemetry = detail.telemetry.map(
    ([caption, points]): Panel => ({
      caption,
      decimals: 0,
      leastSpan: LEAST_TELEMETRY_SPAN,
      series: [{ colour: colourOf(0), points, gaps }],
    }),
  );
  return [
    memo("spectrum", [spectra, canvas.stamp], () => spectrumSection(canvas, spectra)),
    timeSection(canvas, [...cellPanels(cells), ...telemetry], cells, detail.progress),
    html`<div id="totals">${readings(cyclingReadings(cycling))}</div>`,
    memo("cycles", [cycling, curves, canvas.stamp], () => [
      cyclesSection(canvas, cycling, curves),
      stepsSection(cycling),
    ]),
    eventsSection({ events, eventCount }),
    downloadsSection(detail),
    description &&
      html`<details id="more-setup"><summary>Set-up</summary>${setupSection({ description, result })}</details>`,
  ];
}

export function runView(id: string): Content {
  const [run, detail] = [state.runs.get(id), state.details.get(id)];
  if (!run) {
    const text = state.overview?.unread ? "Looking for this run…" : "There is no such run. It may have been moved.";
    return html`<header>${backLink()}<h1 tabindex="-1">${id}</h1><p>${text}</p></header>`;
  }
  const origin = detail && originOfRun(detail.description);
  const place = [groupOf(run), titleOf(run.command), progressOf(run), run.waiting].filter(Boolean).join(" · ");
  return html`<header id="run-head">${backLink()}
<div class="toolbar"><h1 tabindex="-1">${run.name}</h1>${lamp(conditionOf(run))}${stopButton(run)}</div>
<p>${place}</p><p>${subtitleOf(detail?.description)}</p></header>
<div id="notices">${banner(origin)}${notices(run, detail)}</div>
<div id="now">${meters(run)}</div>${detail && sections(detail)}`;
}
