import { driveOf, netChargeOf } from "../../analysis/identify/drive.ts";
import { roundTo } from "../../common/numbers.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { Profile } from "../../formats/protocols/profile.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { Model } from "../../runner/model.ts";
import { limitWatch, type ProfileRow, rounded } from "./rows.ts";

/** Of the capacity. */
const NOTICEABLE = 0.02;

/**
 * One row for each of the profile's, at its own time and current, whatever limit the cell passes. If it
 * `followsCounter`, the charge that a log's counter shows in its gaps flows too, as it does in an identification.
 */
export function* replay(
  model: Model,
  cell: Cell,
  profile: Profile,
  warn: (message: string) => void,
  followsCounter = false,
): Generator<ProfileRow> {
  const { path, start_s, net_Ah: counter_Ah } = profile;
  const filled = followsCounter ? driveOf(profile) : undefined;
  const { time_s, current_A } = filled ?? profile;
  const { voltage_V, soc, surface_degC, core_degC } = model.run(time_s, current_A);
  const charge_Ah = netChargeOf({ time_s, current_A });
  const watch = limitWatch(model, cell, warn);
  let isCounted = counter_Ah !== undefined && !followsCounter;
  for (let at = 0; at < time_s.length; at++) {
    if (filled?.source[at] === -1) continue;
    const net_Ah = charge_Ah[at] ?? 0;
    const row: ProfileRow = {
      time_s: start_s + (time_s[at] ?? 0),
      voltage_V: rounded(voltage_V[at] ?? 0),
      current_A: current_A[at] ?? 0,
      net_Ah: rounded(net_Ah),
      surface_degC: rounded(surface_degC[at] ?? 0),
      core_degC: rounded(core_degC[at] ?? 0),
      soc: rounded(soc[at] ?? 0),
    };
    const missing_Ah = isCounted ? Math.abs((counter_Ah?.[at] ?? 0) - (counter_Ah?.[0] ?? 0) - net_Ah) : 0;
    if (missing_Ah > NOTICEABLE * cell.capacity_Ah) {
      warn(
        `${path}: by ${roundTo(row.time_s, 1e3)} s its charge counter is ${formatQuantity(missing_Ah, "Ah")} from ` +
          "the integral of its current, so the log leaves something out. --follow-counter puts that charge in.",
      );
      isCounted = false;
    }
    watch(row);
    yield row;
  }
}
