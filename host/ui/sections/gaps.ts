// Where a run's rig was off, before it carried on.
import * as z from "zod";
import { formatDuration } from "../../formats/quantity.ts";
import { GAP_CAUSES, GAPS_FILE, type RunEvent } from "../../runs/layout.ts";
import type { Content } from "../page/html.ts";
import { notice } from "../page/parts.ts";

const MOST_LISTED = 5;
const CAUSES = new Map(Object.entries(GAP_CAUSES));

const gapSchema = z.object({ from_s: z.number(), to_s: z.number(), cause: z.string() });

export const gapsOf = (events: RunEvent[]): z.infer<typeof gapSchema>[] =>
  events.flatMap(({ detail }) => gapSchema.safeParse(detail?.gap).data ?? []);

export function gapsNotice(events: RunEvent[]): Content {
  const gaps = gapsOf(events);
  if (gaps.length === 0) return false;
  const lines = gaps.slice(0, MOST_LISTED).map(({ from_s, to_s, cause }) => {
    return `At ${formatDuration(from_s)}, for ${formatDuration(to_s - from_s)}: ${CAUSES.get(cause) ?? cause}.`;
  });
  const more = gaps.length > MOST_LISTED ? ` ${GAPS_FILE} lists them all.` : "";
  return notice("warning", gaps.length > 1 ? "This run has gaps" : "This run has a gap", [
    ...lines,
    `The cell rested meanwhile. The plots over time shade each gap.${more}`,
  ]);
}
