// One run: what it reads now, and the report's sections as far as it has come.
import { formatQuantity } from "../../../formats/quantity.ts";
import { type Content, type Html, html } from "../../page/html.ts";
import { notice, readings, section, swatch, table } from "../../page/parts.ts";
import { colourOf } from "../../plots/chart.ts";
import { clockTime } from "../../plots/time-axis.ts";
import { cyclesSection, cyclingReadings, stepsSection } from "../../sections/cycling.ts";
import { eventsSection, setupSection } from "../../sections/record.ts";
import { kindOf, originOf, resultNotice, subtitle } from "../../sections/run-summary.ts";
import { spectrumSection } from "../../sections/spectrum.ts";
import type { Detail, Glance } from "../api.ts";
import { age_s, ago, conditionOf, groupOf, wholeDuration } from "./condition.ts";
import { counted, lamp, memo, progressOf, QUANTITIES, SOC, socBar, stopButton, value } from "./parts.ts";
import { state } from "./state.ts";
import { cellPanels, type Panel, timeSection } from "./time-plots.ts";

const MOST_GAPS_LISTED = 5;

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
  const heads = [{ label: when || "Now" }, ...known.map(({ name }) => ({ label: name, style: "number" as const }))];
  const rows = cells.map((cell, index) => [
    [swatch(colourOf(index)), `Cell ${index + 1}`],
    ...known.map((each) => value(cell, each)),
  ]);
  return html`<section class="meters${!isFresh && " past"}">${table(heads, rows)}</section>`;
}

function notices(run: Glance, detail: Detail | undefined): Content {
  const { word, trouble } = conditionOf(run);
  const { gaps = [], problems = [], result } = detail ?? {};
  const gapLines = gaps
    .slice(-MOST_GAPS_LISTED)
    .map(({ from_s, to_s }) => `Nothing was measured for ${wholeDuration(to_s - from_s)} from ${clockTime(from_s)}.`);
  const resume = run.state === "unfinished" && run.command === "cycle" ? ["“cellrig resume” carries it on."] : [];
  return [
    result ? resultNotice(result) : trouble && notice(run.fault ? "fault" : "warning", word, [trouble, ...resume]),
    gaps.length > 0 && notice("warning", `${counted(gaps.length, "gap")} in the record`, gapLines),
    run.warning && notice("warning", "Latest warning", [run.warning]),
    problems.length > 0 && notice("warning", "Some files were not as expected", problems),
    state.detailError && notice("fault", "This run cannot be shown", [state.detailError]),
  ];
}

function filesSection({ files }: Detail): Content {
  const items = files.map(({ name, size_B, url }) => {
    const how = name === "report.html" ? html`target="_blank" rel="noopener"` : "download";
    return html`<li id="file:${name}"><a href="${url}" ${how}>${name}</a><small>${formatQuantity(size_B, "B")}</small></li>`;
  });
  return section("downloads", "Downloads", html`<ul>${items}</ul>`);
}

function sections(detail: Detail): Content {
  const { description, result, cycling, curves, gaps, events, eventCount } = detail;
  const canvas = { document, stamp: originOf(detail)?.stamp };
  const cells = detail.cells.map((cell) => ({
    ...cell,
    gaps,
    name: `Cell ${cell.number}`,
    colour: colourOf(cell.number - 1),
  }));
  const spectra = cells
    .filter(({ spectrum }) => spectrum.length > 0)
    .map(({ name, colour, spectrum }) => ({ name, colour, points: spectrum }));
  // A kernel's values are integers: a span of 6 keeps the ticks whole.
  const telemetry = detail.telemetry.map(
    ([caption, points]): Panel => ({
      caption,
      decimals: 0,
      leastSpan: 6,
      series: [{ colour: colourOf(0), points, gaps }],
    }),
  );
  return [
    memo("spectrum", [spectra, canvas.stamp], () => spectrumSection(canvas, spectra)),
    timeSection([...cellPanels(cells), ...telemetry], cells, canvas.stamp, detail.progress),
    html`<div id="totals">${readings(cyclingReadings(cycling))}</div>`,
    memo("cycles", [cycling, curves, canvas.stamp], () => [
      cyclesSection(canvas, cycling, curves),
      stepsSection(cycling),
    ]),
    eventsSection({ events, eventCount }),
    filesSection(detail),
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
  const origin = detail && originOf(detail);
  const place = [groupOf(run), kindOf(run.command), progressOf(run), run.waiting].filter(Boolean).join(" · ");
  return html`<header id="run-head">${backLink()}
<div class="toolbar"><h1 tabindex="-1">${run.name}</h1>${lamp(conditionOf(run))}${stopButton(run)}</div>
<p>${place}</p>${detail && subtitle(detail)}</header>
<div id="notices">${origin && html`<p class="banner" role="note">${origin.banner}</p>`}${notices(run, detail)}</div>
<div id="now">${meters(run)}</div>${detail && sections(detail)}`;
}
