// The page is made again from the state, and only its differences touch the document, so focus and scrolling stay.

import morphdom from "morphdom";
import { messageOf } from "../../../common/errors.ts";
import { counted } from "../../../common/wording.ts";
import { type Content, html } from "../../page/html.ts";
import { notice } from "../../page/parts.ts";
import { compareView } from "./compare-view.ts";
import { drawCursor } from "./cursor.ts";
import { alerts, bar, stopDialog, tally, tokenForm } from "./frame.ts";
import { overviewView } from "./overview.ts";
import { backLink, runView } from "./run-view.ts";
import { state, theme } from "./state.ts";

const systemDark = matchMedia("(prefers-color-scheme: dark)");
export const isDark = (): boolean => (theme.get() ? theme.get() === "dark" : systemDark.matches);

function view(): Content {
  const { route, link, overview } = state;
  if (link === "locked")
    return html`<section id="locked"><h1>Locked</h1>${tokenForm("This page needs the token.")}</section>`;
  if (!overview) return false;
  try {
    if (route.view === "overview") return overviewView();
    return route.view === "run" ? runView(route.ids[0] ?? "") : compareView(route.ids);
  } catch (error) {
    // Whatever a folder holds, the bar and its stop must still be drawn.
    console.error(error);
    return html`<header>${backLink()}</header>${notice("fault", "This view cannot be drawn", [messageOf(error)])}`;
  }
}

/** A tab in the background still shows trouble. */
function title(): string {
  const { live, faults, warnings } = tally();
  const news = [
    faults > 0 && counted(faults, "fault"),
    warnings > 0 && counted(warnings, "warning"),
    live > 0 && `${live} live`,
  ];
  const run = state.route.view === "run" && state.runs.get(state.route.ids[0] ?? "")?.name;
  return [...(state.link === "lost" ? ["Connection lost"] : news), run, "cellrig"].filter(Boolean).join(" · ");
}

function shouldUpdate(from: HTMLElement, to: HTMLElement): boolean {
  if (from.hasAttribute("open")) to.setAttribute("open", "");
  const isSameKept = from.hasAttribute("data-keep") && to.hasAttribute("data-keep") && from.className === to.className;
  return !isSameKept && (from instanceof HTMLInputElement || !from.isEqualNode(to));
}

let drawn = "";

export function render(): void {
  document.title = title();
  document.documentElement.classList.toggle("dark", isDark());
  if (document.hidden) return;
  const stopping = state.link === "locked" ? undefined : state.stopping;
  state.stopping = stopping;
  const body = html`<main id="view" class="${state.route.view} ${state.link}">${view()}</main>`;
  const { markup } = html`<div id="app"><div id="masthead">${bar()}${alerts()}</div>${body}${stopDialog()}</div>`;
  if (markup !== drawn)
    morphdom(document.getElementById("app") as Element, markup, { onBeforeElUpdated: shouldUpdate });
  drawn = markup;
  const dialog = document.querySelector("dialog");
  if (stopping && !dialog?.open) dialog?.showModal();
  if (!stopping) dialog?.close();
  drawCursor();
}

systemDark.addEventListener("change", render);
addEventListener("resize", render);
document.addEventListener("visibilitychange", render);
