// All that the page knows. Every view is a function of it.
import { COLOURS } from "../../plots/chart.ts";
import type { Detail, Glance, Overview } from "../api.ts";

export type Route = { view: "overview" } | { view: "run" | "compare"; ids: string[] };
/** Of test time: all of it, its end as that moves, or a fixed stretch. */
export type Span = undefined | { last_s: number } | { from_s: number; to_s: number };

export const PAGE_ROWS = 25;
export const MOST_COMPARED = COLOURS.length;

export const state = {
  route: { view: "overview" } as Route,
  link: "starting" as "starting" | "up" | "lost" | "closed" | "locked",
  /** When the server last answered, by this device's clock. */
  heard_ms: 0,
  overview: undefined as Overview | undefined,
  runs: new Map<string, Glance>(),
  /** These keep their tiles once they end. */
  seenLive: new Set<string>(),
  details: new Map<string, Detail>(),
  detailError: "",
  span: undefined as Span,
  filter: "",
  rows: PAGE_ROWS,
  chosen: new Set<string>(),
  /** The question that is open: a run's id, or all. */
  stopping: undefined as { id: string | undefined } | undefined,
  stopErrors: [] as string[],
  isTokenWrong: false,
};

export const shownIds = (): string[] => (state.route.view === "overview" ? [] : state.route.ids);

export const linkTo = (view: "run" | "compare", ids: string[]): string =>
  `#${new URLSearchParams(ids.map((id) => [view, id]))}`;

export function routeOf(fragment: URLSearchParams): Route {
  const view = (["run", "compare"] as const).find((key) => fragment.has(key));
  return view
    ? { view, ids: fragment.getAll(view).slice(0, view === "run" ? 1 : MOST_COMPARED) }
    : { view: "overview" };
}

/** Where the shown runs' test time ends. */
export const end_s = (): number => Math.max(0, ...shownIds().map((id) => state.runs.get(id)?.time_s ?? 0));

/** A browser may refuse storage. The value then lasts as long as the page. */
function remembered(key: string): { get(): string; set(value: string): void } {
  let value = "";
  try {
    value = localStorage.getItem(key) ?? "";
  } catch {}
  return {
    get: () => value,
    set(next) {
      value = next;
      try {
        localStorage.setItem(key, next);
      } catch {}
    },
  };
}

export const token = remembered("cellrig-token");
export const theme = remembered("cellrig-theme");
