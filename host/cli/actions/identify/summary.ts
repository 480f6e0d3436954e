import type { Estimate, Identification, Score } from "../../../analysis/identify/result.ts";
import type { Cell } from "../../../formats/cells/cell.ts";
import { formatQuantity } from "../../../formats/quantity.ts";
import { textTable } from "../../output/text-table.ts";

/** Of each end of the ranking, in the terminal. */
const SHOWN = 5;

/** A later test takes these from the file, so whoever writes it must see them. */
function limitsText({ limits: { min_V, max_V, max_charge_A, max_discharge_A, min_degC, max_degC } }: Cell): string {
  const [charge, discharge] = [max_charge_A, max_discharge_A].map((most_A) => formatQuantity(most_A, "A"));
  return [
    `Limits: ${min_V} to ${max_V} V, ${charge} in charge, ${discharge} in discharge, ${min_degC} to ${max_degC} °C.`,
    "Check them before a test: a peak that the cell bore for a second may be too much for an hour.",
  ].join("\n");
}

export function summary({ files, parameters }: Identification, cell: Cell): string {
  const millivolts = (error_V: number): string => (1e3 * error_V).toFixed(1);
  const errors = textTable<Score>(
    files,
    [
      ["Start SOC", ({ start_soc }) => start_soc.toFixed(3)],
      ["Mean |error| / mV", ({ mae_V }) => millivolts(mae_V)],
      ["RMS / mV", ({ rms_V }) => millivolts(rms_V)],
      ["Surface RMS / °C", ({ surface_rms_degC }) => surface_rms_degC?.toFixed(2) ?? ""],
      ["Use", ({ role }) => role],
      ["File", ({ file }) => file],
    ],
    2,
  );
  const ends = parameters.filter((_, rank) => rank < SHOWN || rank >= parameters.length - SHOWN);
  const ranking = textTable<Estimate>(
    ends,
    [
      ["Rank", (estimate) => String(parameters.indexOf(estimate) + 1)],
      ["Value", ({ value }) => value.toPrecision(4)],
      ["95 % interval", ({ low, high }) => `${low.toPrecision(4)} to ${high.toPrecision(4)}`],
      ["Determined", ({ determined }) => determined],
      ["Parameter", ({ name }) => name],
    ],
    2,
  );
  const count = (verdict: Estimate["determined"]): number =>
    parameters.filter(({ determined }) => determined === verdict).length;
  return [
    `${errors}\n\n${ranking}`,
    ends.length < parameters.length
      ? `The report has the ${parameters.length - ends.length} that rank between these.\n`
      : "",
    `Parameters determined: ${count("well")} well, ${count("weakly")} weakly, ${count("not")} not`,
    ...(count("not") > 0 ? ["The logs alone do not fix those last ones, so judge the model by --validate."] : []),
    `Capacity: ${formatQuantity(cell.capacity_Ah, "Ah", 4)}`,
    limitsText(cell),
  ].join("\n");
}
