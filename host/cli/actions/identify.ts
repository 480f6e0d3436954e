import { existsSync } from "node:fs";
import { parse } from "node:path";
import { MOST_FITTED_PAIRS } from "../../analysis/identify/circuit.ts";
import type { Estimate, Identification, Score } from "../../analysis/identify/result.ts";
import { InputError } from "../../common/errors.ts";
import { identify } from "../../experiments/identify/identify.ts";
import { loadCell } from "../../experiments/load-cell.ts";
import type { Cell } from "../../formats/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { identificationReport } from "../../ui/reports/identification.ts";
import type { IdentifyFlags } from "../commands/identify.ts";
import { checkOutput, identityOf, writeOutput } from "../output/file.ts";
import { printJson, warn } from "../output/print.ts";
import { textTable } from "../output/text-table.ts";
import { parseInteger, parseSocs } from "../parse/values.ts";

/** Of each end of the ranking, in the terminal. */
const SHOWN = 5;

function checkDistinct(logs: string[]): void {
  const identities = logs.map(identityOf);
  const twice = logs.find((_, at) => identities.indexOf(identities[at] ?? "") < at);
  if (twice !== undefined)
    throw new InputError(`${twice} is given twice. Give each log once, to fit or to --validate.`);
}

function reportPath({ out, force }: IdentifyFlags): string {
  const stem = out.replace(/\.json$/i, "");
  for (let count = 1; ; count++) {
    const path = `${stem}${count > 1 ? `-${count}` : ""}.html`;
    if (force || !existsSync(path)) return path;
  }
}

function summary({ files, parameters }: Identification, cell: Cell): string {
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
    `${errors}\n\n${ranking}\n`,
    `Parameters determined: ${count("well")} well, ${count("weakly")} weakly, ${count("not")} not`,
    `Capacity: ${formatQuantity(cell.capacity_Ah, "Ah", 4)}`,
  ].join("\n");
}

export function identifyCell(files: string[], flags: IdentifyFlags): void {
  const { model, out, validate = [], columns, force = false } = flags;
  const [logs, report] = [[...files, ...validate], reportPath(flags)];
  for (const path of [out, report]) checkOutput("--out", path, { force, others: logs });
  checkDistinct(logs);
  if (model === "ecm" && flags.cell !== undefined) {
    throw new InputError(
      "--cell: the circuit is fitted from the logs alone. Leave it out, or add --model thermal or dfn.",
    );
  }
  if (model !== "dfn" && flags.fit)
    throw new InputError("--fit names a DFN's parameters. Leave it out, or add --model dfn.");
  if (flags.pairs !== undefined && (model === "dfn" || flags.cell !== undefined))
    throw new InputError("--pairs is for a circuit that is fitted, and here --cell gives the model. Leave it out.");
  const pairs = flags.pairs === undefined ? undefined : parseInteger(flags.pairs, "--pairs", 1, MOST_FITTED_PAIRS);
  const [soc] = flags.soc === undefined ? [] : parseSocs(flags.soc, 1);
  if (soc !== undefined && flags.cell === undefined && validate.length === 0) {
    throw new InputError("--soc: the fit finds where each log starts. Give it only with --validate or --cell.");
  }
  const given = flags.cell === undefined ? undefined : loadCell(flags.cell, soc ?? 0.5, warn);
  const fit = flags.fit?.flatMap((names) => names.split(/[,\s]+/).filter(Boolean));
  const request = { model, name: parse(out).name, files, validate, given, fit, soc, columns, pairs };
  const warnings: string[] = [];
  const { result, cell, text } = identify(request, (message) => {
    warnings.push(message);
    warn(message);
  });
  writeOutput(out, text, force);
  writeOutput(report, identificationReport(result, warnings), force);
  if (flags.json) {
    const scores = result.files.map(({ traces, ...score }) => score);
    printJson({ ...result, file: out, report, capacity_Ah: cell.capacity_Ah, files: scores });
  } else {
    console.log(`${summary(result, cell)}\nCell file: ${out}\nReport: ${report}`);
  }
}
