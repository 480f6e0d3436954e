// The first view: tiles, and below them the list of all runs.

import { counted } from "../../../common/wording.ts";
import { type Content, type Html, html } from "../../page/html.ts";
import { note, notice } from "../../page/parts.ts";
import { titleOf } from "../../sections/run-summary.ts";
import type { Glance } from "../api.ts";
import { conditionOf, matchesFilter, tiledRuns, wholeDuration } from "./condition.ts";
import { lamp, localTime, originTag } from "./parts.ts";
import { linkTo, MOST_COMPARED, state } from "./state.ts";
import { tileGroups } from "./tiles.ts";

function row(run: Glance): Html {
  const isChosen = state.chosen.has(run.id);
  const box = isChosen ? " checked" : state.chosen.size === MOST_COMPARED && " disabled";
  const condition = conditionOf(run);
  return html`<tr id="row:${run.id}">
<td><label><input type="checkbox" data-do="choose" data-run="${run.id}" aria-label="Compare ${run.id}"${box}></label></td>
<td class="name"><a href="${linkTo("run", [run.id])}">${run.id === "." ? run.name : run.id}</a> ${originTag(run)}</td>
<td>${lamp({ ...condition, word: run.fault ? `Fault: ${run.fault.name}` : condition.word })}</td>
<td class="roomy">${titleOf(run.command)}</td><td class="roomy">${run.cellNames}</td>
<td class="roomy number">${localTime(run.started_ms)}</td><td class="number">${wholeDuration(run.time_s)}</td>
</tr>`;
}

function runList(): Content {
  if (state.runs.size === 0) return false;
  const runs = [...state.runs.values()].filter(matchesFilter).sort((a, b) => b.started_ms - a.started_ms);
  const { chosen, rows, overview } = state;
  const compare =
    chosen.size > 1
      ? html`<a class="button primary" href="${linkTo("compare", [...chosen])}">Compare ${chosen.size} runs</a>`
      : html`<small>Tick up to ${MOST_COMPARED} runs to overlay them</small>`;
  const clear = chosen.size > 0 && html`<button type="button" data-do="unchoose">Clear</button>`;
  const count = state.filter ? `${runs.length} of ${state.runs.size}` : runs.length;
  return html`<section id="runs"><div class="toolbar"><h2>All runs<small>${count}</small></h2>${compare}${clear}</div>
<div class="scroll"><table><thead><tr><th><span class="unseen">Compare</span></th><th>Run</th><th>State</th><th class="roomy">Kind</th>
<th class="roomy">Cell</th><th class="roomy number">Started</th><th class="number">Test time</th></tr></thead>
<tbody>${runs.slice(0, rows).map(row)}</tbody></table></div>
${runs.length === 0 && note("No run matches the filter.")}
${runs.length > rows && html`<p class="note"><button type="button" id="more" data-do="more">Show more</button></p>`}
${Boolean(overview?.unread) && note(`Still reading ${counted(overview?.unread ?? 0, "folder")}…`)}</section>`;
}

const idle = (): Html => html`<div class="idle"><b>Nothing is running in ${state.overview?.root}</b>
<p>A run appears here as soon as it starts. Try <code>cellrig eis --realtime</code></p></div>`;

export function overviewView(): Content {
  const tiled = tiledRuns();
  const isIdle = tiled.length === 0 && !state.overview?.unread && !state.overview?.broker?.benches.length;
  return [
    html`<h1 class="unseen" tabindex="-1">Overview</h1>`,
    state.overview?.isCapped &&
      notice("warning", "Some runs are left out", ["There are too many folders. Start the dashboard on one of them."]),
    isIdle && idle(),
    tileGroups(tiled),
    runList(),
  ];
}
