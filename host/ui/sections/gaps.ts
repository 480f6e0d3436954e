// Where a run's rig was off, before it carried on.

import { formatDuration } from "../../formats/quantity.ts";
import { GAP_CAUSES, GAPS_FILE, type RunEvent } from "../../runs/layout.ts";
import type { Content } from "../page/html.ts";
import { notice } from "../page/parts.ts";
import { clockTime } from "../page/wording.ts";
import type { Stretch } from "../plots/time-chart.ts";

const MOST_LISTED = 5;
const CAUSES = new Map<unknown, string>(Object.entries(GAP_CAUSES));

/** Checked by hand, since the schema library would be a quarter of the dashboard's script. */
export function gapsOf(events: RunEvent[]): (Stretch & { cause?: string })[] {
  return events.flatMap(({ detail }) => {
    const { from_s, to_s, cause } = (detail?.gap ?? {}) as Record<string, unknown>;
    return typeof from_s === "number" && typeof to_s === "number" ? { from_s, to_s, cause: CAUSES.get(cause) } : [];
  });
}

export function gapsNotice(events: RunEvent[]): Content {
  const gaps = gapsOf(events);
  if (gaps.length === 0) return false;
  const lines = gaps.slice(-MOST_LISTED).map(({ from_s, to_s, cause }) => {
    return `Nothing was measured for ${formatDuration(to_s - from_s)} from ${clockTime(from_s)}${cause ? `: ${cause}` : ""}.`;
  });
  const more = gaps.length > MOST_LISTED ? ` These are the last ${MOST_LISTED}; ${GAPS_FILE} lists them all.` : "";
  return notice("warning", gaps.length > 1 ? "This run has gaps" : "This run has a gap", [
    ...lines,
    `The cell rested meanwhile. The plots over time shade each gap.${more}`,
  ]);
}
