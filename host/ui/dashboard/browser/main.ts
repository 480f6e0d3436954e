import { followDetails, followOverview, stop } from "./client.ts";
import { tiledRuns } from "./condition.ts";
import { listenToPlots } from "./cursor.ts";
import { isDark, render } from "./render.ts";
import { linkTo, PAGE_ROWS, routeOf, type Span, state, theme, token } from "./state.ts";
import { DASHBOARD_STYLE } from "./style.ts";

const MORE_ROWS = 100;
let isFirstSight = location.hash.replace(/^#token=[^&]*$/, "") === "";
let isTokenNew = false;

function readAddress(): void {
  const fragment = new URLSearchParams(location.hash.slice(1));
  if (fragment.has("token")) {
    token.set(fragment.get("token") ?? "");
    // Out of the address bar, so that a shared screen or link does not give it away.
    fragment.delete("token");
    history.replaceState(null, "", `#${fragment}`);
  }
  Object.assign(state, { route: routeOf(fragment), details: new Map(), detailError: "", span: undefined });
}

/** With one run to see, the page opens on it. */
function openLoneRun(): void {
  if (!isFirstSight || state.link !== "up" || state.runs.size === 0) return;
  // A busy server may not have finished its first look.
  if (state.runs.size === 1 && state.overview?.unread) return;
  isFirstSight = false;
  const [only, ...others] = state.runs.size === 1 ? [...state.runs.values()] : tiledRuns();
  const isAlone = only && others.length === 0 && !state.overview?.unread && !state.overview?.broker;
  if (isAlone && (only.state === "live" || only.id === ".")) location.hash = linkTo("run", [only.id]);
}

document.head.append(Object.assign(document.createElement("style"), { textContent: DASHBOARD_STYLE }));
readAddress();
const refreshDetails = followDetails(render);
const refreshOverview = followOverview(() => {
  state.isTokenWrong = isTokenNew && (state.link === "locked" || !state.overview?.hasControl);
  openLoneRun();
  if (state.details.size === 0 || state.link === "closed") refreshDetails();
  render();
});

function chooseSpan(span: Span): void {
  state.span = span;
  refreshDetails();
  render();
}

const ACTIONS: Record<string, (data: DOMStringMap) => unknown> = {
  "ask-stop": ({ run }) => Object.assign(state, { stopping: { id: run } }),
  cancel: () => Object.assign(state, { stopping: undefined }),
  async stop() {
    const question = state.stopping;
    state.stopping = undefined;
    if (question) await stop(question.id);
    refreshOverview();
    render();
  },
  dismiss: () => Object.assign(state, { stopErrors: [] }),
  theme: () => theme.set(isDark() ? "light" : "dark"),
  filter({ filter = "" }) {
    state.filter = filter;
    location.hash = "";
  },
  choose: ({ run = "" }) => state.chosen.delete(run) || state.chosen.add(run),
  unchoose: () => state.chosen.clear(),
  more: () => Object.assign(state, { rows: state.rows + MORE_ROWS }),
  span: ({ last }) => chooseSpan(last ? { last_s: Number(last) } : undefined),
};

document.addEventListener("click", ({ target }) => {
  const data = target instanceof Element ? target.closest<HTMLElement>("[data-do]")?.dataset : undefined;
  if (!data) return;
  ACTIONS[data.do ?? ""]?.(data);
  render();
});
document.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLInputElement) || target.id !== "filter") return;
  Object.assign(state, { filter: target.value, rows: PAGE_ROWS });
  render();
});
document.addEventListener("submit", (event) => {
  event.preventDefault();
  token.set(
    document
      .querySelector<HTMLInputElement>("#token")
      ?.value.trim()
      .replace(/^.*token=/, "") ?? "",
  );
  isTokenNew = true;
  refreshOverview();
});
// Escape closes the dialog by itself.
document.addEventListener("cancel", () => ACTIONS.cancel?.({}), true);
document.addEventListener("keydown", (event) => {
  if (event.target instanceof HTMLInputElement || state.stopping || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape" && state.route.view !== "overview") location.hash = "";
  if (event.key !== "/" || !document.getElementById("filter")) return;
  event.preventDefault();
  document.getElementById("filter")?.focus();
});
addEventListener("hashchange", () => {
  isFirstSight = false;
  readAddress();
  refreshOverview();
  refreshDetails();
  render();
  scrollTo(0, 0);
  document.querySelector("h1")?.focus({ preventScroll: true });
});
listenToPlots(chooseSpan);
render();
