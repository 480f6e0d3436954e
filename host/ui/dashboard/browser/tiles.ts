// Every channel at a glance, grouped by bench and by folder.

import { counted } from "../../../common/wording.ts";
import { type Content, type Html, html } from "../../page/html.ts";
import type { Glance } from "../api.ts";
import { ago, conditionOf, groupOf, matchesFilter } from "./condition.ts";
import {
  CURRENT,
  isPhone,
  lamp,
  originTag,
  progressOf,
  QUANTITIES,
  SOC,
  socBar,
  stopButton,
  TEMPERATURE,
  VOLTAGE,
  value,
} from "./parts.ts";
import { linkTo, state } from "./state.ts";

/** With more tiles they shrink, so that a hundred fit one screen. */
const MOST_LARGE = { desktop: 20, phone: 3 };
const MOST_CELL_ROWS = 4;
const byName = new Intl.Collator("en", { numeric: true }).compare;

function sketch({ sketch: points, points: count }: Glance): Html {
  const path = points.map(([x, y]) => `${x},${(100 - y).toFixed(1)}`).join(" ");
  const what = count ? "Nyquist plot" : "Latest voltages";
  return html`<svg class="sketch" viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="${what}"><title>${what}</title><polyline points="${path}"/></svg>`;
}

function values(run: Glance, isSmall: boolean): Html {
  // The last row's current would pass for one that still flows.
  const cells = run.state === "live" ? run.cells : run.cells.map((cell) => ({ ...cell, current_A: undefined }));
  const [first] = cells;
  const most = isSmall ? 1 : MOST_CELL_ROWS;
  const more = cells.length > most && html`<span class="more">+${counted(cells.length - most, "cell")}</span>`;
  if (cells.length > 1 && !isSmall) {
    const known = QUANTITIES.filter(({ key }) => cells.some((cell) => cell[key] !== undefined));
    const rows = cells.slice(0, most).map((cell) => html`<div>${known.map((each) => value(cell, each))}</div>`);
    return html`<div class="cells">${rows}${more}</div>`;
  }
  const lesser = [CURRENT, TEMPERATURE].map((each) => value(first, each));
  return html`<div class="major">${value(first, VOLTAGE)}${more || value(first, SOC)}</div>${socBar(first)}<div class="minor">${lesser}</div>`;
}

function tile(run: Glance, isSmall: boolean): Html {
  const condition = conditionOf(run);
  const remark = condition.trouble ?? run.waiting ?? run.warning;
  const gaps = run.gaps > 0 && counted(run.gaps, "gap");
  const notes = [gaps, run.warning].filter(Boolean).join(". ");
  const mark = isSmall && notes && html`<span class="flag" title="${notes}" role="img" aria-label="${notes}">!</span>`;
  const picture = !isSmall && (remark ? html`<p class="remark">${remark}</p>` : sketch(run));
  const footnote = run.state === "live" ? progressOf(run) : `Last row ${ago(run)}`;
  const word = isSmall && run.fault ? run.fault.name : condition.word;
  return html`<article class="tile ${condition.tone} ${condition.shade}" id="tile:${run.id}" data-state="${run.state}">
<div class="head"><a href="${linkTo("run", [run.id])}" title="${[run.name, remark].filter(Boolean).join("\n")}">${run.name}</a>${mark}${originTag(run)}</div>
${values(run, isSmall)}${picture}${!isSmall && html`<small class="footnote">${footnote}</small>`}
<div class="foot"><div>${lamp({ ...condition, word })}${!isSmall && gaps && html`<span class="flag">${gaps}</span>`}</div>${stopButton(run)}</div>
</article>`;
}

function benchLamp(name: string): Content {
  const { broker } = state.overview ?? {};
  const bench = broker?.benches.find((each) => each.name === name);
  if (!broker || !bench) return false;
  if (!broker.connected || state.link !== "up") return lamp({ word: "Unknown", tone: "ended" });
  return lamp(bench.online ? { word: "Online", tone: "complete" } : { word: "Offline", tone: "warning" });
}

export function tileGroups(tiled: Glance[]): Content {
  const shown = tiled.filter(matchesFilter);
  const groups = new Map<string, Glance[]>();
  for (const run of shown.toSorted((a, b) => byName(a.id, b.id))) {
    groups.set(groupOf(run), [...(groups.get(groupOf(run)) ?? []), run]);
  }
  for (const { name } of state.filter ? [] : (state.overview?.broker?.benches ?? [])) {
    if (!shown.some(({ bench }) => bench === name)) groups.set(name, []);
  }
  const isSmall = shown.length > MOST_LARGE[isPhone() ? "phone" : "desktop"];
  return [...groups]
    .sort(([a], [b]) => byName(a, b))
    .map(([name, runs]) => {
      const title = name ? name.replaceAll("/", " / ") : state.overview?.broker ? "This computer" : "Channels";
      const count =
        runs.length > 0 ? `${runs.filter((run) => run.state === "live").length} of ${runs.length} live` : "idle";
      const heading = html`<h2>${title}${benchLamp(runs[0]?.bench ?? name)}<small>${count}</small></h2>`;
      const tiles = runs.map((run) => tile(run, isSmall));
      return html`<div class="group" id="group:${name}">${heading}<div class="tiles${isSmall && " small"}">${tiles}</div></div>`;
    });
}
