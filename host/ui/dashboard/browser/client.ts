// The page asks once a second. So a server with no page open does nothing, and a slow phone builds no backlog.
import { messageOf } from "../../../common/errors.ts";
import type { Detail, Overview, StopReply } from "../api.ts";
import { end_s, shownIds, state, token } from "./state.ts";

const PERIOD_ms = 1000;
/** While there is more to read. */
const HURRY_ms = 30;
const SILENCE_ms = 4000;
const GIVE_UP_ms = 30_000;

class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

async function ask<T>(path: string, query: Record<string, string>, method = "GET"): Promise<T> {
  const response = await fetch(`api/${path}?${new URLSearchParams(query)}`, {
    method,
    headers: /^[\w.~-]+$/.test(token.get()) ? { Authorization: `Bearer ${token.get()}` } : {},
    signal: AbortSignal.timeout(GIVE_UP_ms),
  });
  const body = await response.json();
  if (!response.ok) throw new Refused(response.status, body.error);
  return body;
}

/** Calls `step`, which says whether to hurry, again and again. Returns a function that cuts the wait short. */
function repeat(step: () => Promise<boolean>): () => void {
  let isWanted = false;
  let wake = (): void => {};
  void (async () => {
    for (;;) {
      const start_ms = performance.now();
      isWanted = false;
      const hurry = (await step().catch(reportError)) || isWanted;
      await new Promise<void>((resolve) => {
        wake = resolve;
        setTimeout(resolve, hurry ? HURRY_ms : Math.max(HURRY_ms, start_ms + PERIOD_ms - performance.now()));
      });
    }
  })();
  return () => {
    isWanted = true;
    wake();
  };
}

function take(overview: Overview): void {
  if (overview.isWhole) state.runs.clear();
  for (const run of overview.runs) {
    state.runs.set(run.id, run);
    if (run.state === "live") state.seenLive.add(run.id);
  }
  Object.assign(state, { overview, heard_ms: Date.now(), link: overview.isClosing ? "closed" : "up" });
}

export function followOverview(changed: () => void): () => void {
  const lose = (): void => {
    if (state.link !== "closed") state.link = "lost";
  };
  return repeat(async () => {
    // A cable that is pulled gives no error, only silence.
    const silence = setTimeout(() => {
      lose();
      changed();
    }, SILENCE_ms);
    try {
      take(await ask<Overview>("runs", { since: state.overview?.cursor ?? "" }));
    } catch (error) {
      if (error instanceof Refused && error.status === 401) state.link = "locked";
      else lose();
    }
    clearTimeout(silence);
    changed();
    return state.link === "up" && Boolean(state.overview?.unread);
  });
}

/** A moving start goes in steps, so that the server can keep its place between them. */
function spanQuery(): Record<string, string> {
  const { span } = state;
  if (!span) return {};
  if ("from_s" in span) return { from: `${span.from_s}`, to: `${span.to_s}` };
  const step_s = span.last_s / 5;
  return { from: `${Math.floor((end_s() - span.last_s) / step_s) * step_s}` };
}

export function followDetails(changed: () => void): () => void {
  /** For each run, the glance and the query that its whole detail answers. */
  const answered = new WeakMap<Detail, string>();
  return repeat(async () => {
    if ((document.hidden && state.link === "up") || !["up", "closed"].includes(state.link)) return false;
    const [route, query] = [state.route, spanQuery()];
    const question = (id: string): string => JSON.stringify([state.runs.get(id), query]);
    const isAnswered = (id: string): boolean => answered.get(state.details.get(id) as Detail) === question(id);
    // A report is written a moment after its run's end.
    const isRecent = (id: string): boolean =>
      (state.overview?.now_ms ?? 0) - (state.runs.get(id)?.updated_ms ?? 0) < GIVE_UP_ms;
    let hurry = false;
    for (const id of shownIds().filter((each) => isRecent(each) || !isAnswered(each))) {
      try {
        const asked = question(id);
        const detail = await ask<Detail>("run", { run: id, ...query });
        if (state.route !== route) return true;
        if (detail.progress === 1) answered.set(detail, asked);
        hurry ||= detail.progress < 1;
        state.details.set(id, detail);
        state.detailError = "";
      } catch (error) {
        if (error instanceof Refused && state.route === route) state.detailError = error.message;
      }
      changed();
    }
    return hurry;
  });
}

/** One run, or all. */
export async function stop(id: string | undefined): Promise<void> {
  try {
    const reply = await ask<StopReply>(id === undefined ? "stop-all" : "stop", id ? { run: id } : {}, "POST");
    state.stopErrors = reply.failed.map(({ id, message }) => `${id}: ${message}`);
  } catch (error) {
    const cause = error instanceof Refused ? messageOf(error) : "The dashboard did not answer.";
    state.stopErrors = [`${cause} Stop the run where it was started, or switch its rig off.`];
  }
}
