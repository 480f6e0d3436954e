// The state of the cells during a sweep, without which a spectrum means little.
import { extent } from "../../common/numbers.ts";
import { LABEL } from "../../formats/bdf.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { StoredRun } from "../../runs/read-run.ts";
import type { Reading } from "../page/parts.ts";
import { fixed, withMinus } from "../page/wording.ts";
import { socCount } from "../soc-count.ts";

/** "80 – 75 %", or one number where both ends round alike. Nothing if there were no values. */
function spanReading(name: string, ends: number[], scale: number, unit: string): Reading[] {
  if (!ends.every(Number.isFinite)) return [];
  return [[name, `${[...new Set(ends.map((end) => fixed(end, scale, 0)))].join(" – ")} ${unit}`]];
}

export function sweepConditions({ description, cells }: StoredRun): Reading[] {
  if (description?.command !== "eis") return [];
  const socs = cells.flatMap(({ number, history }) => {
    const count = socCount(description, number, history.get(LABEL.voltage_V)?.[0]?.[1]);
    return count ? (history.get(LABEL.net_Ah) ?? []).map(([, net_Ah]) => count(net_Ah)) : [];
  });
  const surface_degC = cells.flatMap(({ history }) => history.get(LABEL.surface_degC) ?? []).map(([, value]) => value);
  const { discharge_A } = description.settings;
  const bias: Reading[] =
    typeof discharge_A === "number" ? [["DC current", withMinus(formatQuantity(-discharge_A, "A"))]] : [];
  return [
    ...spanReading("Estimated SOC", extent(socs).toReversed(), 0.01, "%"),
    ...spanReading("Surface", extent(surface_degC), 1, "°C"),
    ...bias,
  ];
}
