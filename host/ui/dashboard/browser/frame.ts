// What surrounds every view: the bar, the alerts under it, and the question before a stop.

import { counted } from "../../../common/wording.ts";
import { type Content, type Html, html } from "../../page/html.ts";
import type { Glance } from "../api.ts";
import { type Condition, conditionOf, tiledRuns, wholeDuration } from "./condition.ts";
import { state } from "./state.ts";

const MOST_NAMED = 8;

const liveRuns = (): Glance[] => [...state.runs.values()].filter((run) => run.state === "live");

export function tally(): { live: number; faults: number; warnings: number } {
  const tones = tiledRuns().map((run) => conditionOf(run).tone);
  const count = (tone: Condition["tone"]): number => tones.filter((each) => each === tone).length;
  return { live: liveRuns().length, faults: count("fault"), warnings: count("warning") };
}

function chip(text: string, tone: Condition["tone"], filter: string): Html {
  const isPressed = state.filter === filter;
  return html`<button type="button" class="chip" id="chip:${filter}" data-do="filter" data-filter="${isPressed ? "" : filter}" aria-pressed="${`${isPressed}`}"><span class="lamp ${tone}">${text}</span></button>`;
}

export function bar(): Html {
  const { live, faults, warnings } = tally();
  const chips = [
    state.link === "up" && chip(`${live} live`, live > 0 ? "running" : "ended", "live"),
    faults > 0 && chip(counted(faults, "fault"), "fault", "fault"),
    warnings > 0 && chip(counted(warnings, "warning"), "warning", "warning"),
  ];
  const hasFilter = state.route.view === "overview" && state.runs.size > 1;
  return html`<nav class="top" id="top" aria-label="Dashboard"><a class="brand" href="#">cellrig<small>${state.overview?.root}</small></a>
<div class="chips" aria-live="polite">${chips}</div>
${hasFilter && html`<input id="filter" type="search" placeholder="Filter" aria-label="Filter runs" autocomplete="off" spellcheck="false" value="${state.filter}">`}
<button type="button" id="theme" data-do="theme" aria-label="Switch between light and dark" title="Light or dark"></button>
<button type="button" id="stop-all" class="stop solid" data-do="ask-stop"${live === 0 && " disabled"}><span>Stop all</span></button></nav>`;
}

const alert = (id: string, tone: string, heading: string, text: Content): Html =>
  html`<div class="alert ${tone}" id="${id}"><b role="alert">${heading}</b> ${text}</div>`;

export function alerts(): Html {
  const { link, overview, heard_ms, stopErrors } = state;
  const age = heard_ms > 0 && `What you see is ${wholeDuration(Math.round((Date.now() - heard_ms) / 1000))} old. `;
  const dismiss = html` <button type="button" data-do="dismiss">Dismiss</button>`;
  return html`<div id="alerts">${[
    link === "lost" &&
      alert("lost", "fault", "Connection lost.", [age, "Runs do not depend on this page. Trying again…"]),
    link === "closed" &&
      alert(
        "closed",
        "ended",
        "The dashboard has ended.",
        "This is the last that it saw. “cellrig dashboard” shows these runs again.",
      ),
    link === "up" &&
      overview?.broker?.connected === false &&
      alert(
        "broker",
        "warning",
        "The broker cannot be reached.",
        "Other benches are shown as they last were. Trying again…",
      ),
    stopErrors.length > 0 &&
      alert("not-stopped", "fault", "Not stopped.", [stopErrors.slice(0, MOST_NAMED).join(" "), dismiss]),
  ]}</div>`;
}

export function tokenForm(reason: string): Html {
  return html`<form id="token-form"><p>${reason} Open the address that cellrig printed, or paste it here.</p>
<div class="toolbar"><input id="token" type="password" aria-label="Address or token" autocomplete="off" data-keep required autofocus><button class="primary">Unlock</button></div>
${state.isTokenWrong && html`<p class="kind fault" role="alert">That is not this dashboard's token.</p>`}</form>`;
}

export function stopDialog(): Html {
  if (!state.stopping) return html`<dialog id="question"></dialog>`;
  const { id } = state.stopping;
  const runs = id === undefined ? liveRuns() : liveRuns().filter((run) => run.id === id);
  const title =
    id === undefined ? `Stop all ${counted(runs.length, "live run")}?` : `Stop ${state.runs.get(id)?.name ?? id}?`;
  const more = runs.length > MOST_NAMED ? ` and ${runs.length - MOST_NAMED} more` : "";
  const names =
    id === undefined &&
    html`<p class="note">${runs
      .slice(0, MOST_NAMED)
      .map((run) => run.name)
      .join(", ")}${more}</p>`;
  const beyond =
    id === undefined
      ? tiledRuns().filter((run) => run.state === "offline" || (run.state === "live" && !run.canStop))
      : [];
  const caveat =
    beyond.length > 0 &&
    html`<p class="kind warning">${counted(beyond.length, "run")} on other benches cannot be stopped from here.</p>`;
  const mayStop = state.overview?.hasControl === true;
  return html`<dialog id="question" aria-labelledby="asked"><h2 id="asked">${title}</h2>
${mayStop ? html`<p>${id === undefined ? "Each" : "The"} rig is switched off in good order, as by Ctrl-C. All that was measured is kept.</p>${names}${caveat}` : tokenForm("Stopping needs the token.")}
<div class="toolbar"><button type="button" id="cancel" data-do="cancel">Keep running</button>${mayStop && html`<button type="button" id="confirm" class="stop solid" data-do="stop"><span>Stop</span></button>`}</div></dialog>`;
}
