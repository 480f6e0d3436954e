import { existsSync } from "node:fs";
import { parse } from "node:path";
import { MOST_FITTED_PAIRS } from "../../../analysis/identify/circuit.ts";
import { InputError } from "../../../common/errors.ts";
import { identify, type Request } from "../../../experiments/identify/identify.ts";
import { loadCell } from "../../../experiments/load-cell.ts";
import { identificationReport } from "../../../ui/reports/identification.ts";
import type { IdentifyFlags } from "../../commands/identify.ts";
import { checkOutput, identityOf, writeOutput } from "../../output/file.ts";
import { printJson, warn } from "../../output/print.ts";
import { Progress } from "../../output/progress.ts";
import { parseInteger, parseSocs } from "../../parse/values.ts";
import { summary } from "./summary.ts";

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

function fitWithProgress(request: Request): ReturnType<typeof identify> & { warnings: string[] } {
  const bar = new Progress();
  const warnings: string[] = [];
  const hear = (message: string): void => {
    bar.stop();
    warnings.push(message);
    warn(message);
  };
  try {
    return { ...identify({ ...request, progress: (done, left) => bar.update(done, left, "fitting") }, hear), warnings };
  } finally {
    bar.stop();
  }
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
  const { result, cell, text, warnings } = fitWithProgress(request);
  writeOutput(out, text, force);
  writeOutput(report, identificationReport(result, warnings), force);
  if (flags.json) {
    const { name, parameters, converged } = result;
    const scores = result.files.map(
      ({ file, role, start_soc, ambient_degC, mae_V, rms_V, max_error_V, surface_rms_degC }) => {
        return { file, role, start_soc, ambient_degC, mae_V, rms_V, max_error_V, surface_rms_degC };
      },
    );
    printJson({ model, name, file: out, report, capacity_Ah: cell.capacity_Ah, files: scores, parameters, converged });
  } else {
    console.log(`${summary(result, cell)}\nCell file: ${out}\nReport: ${report}`);
  }
}
