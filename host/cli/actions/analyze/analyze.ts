import { InputError } from "../../../common/errors.ts";
import type { FileSweep } from "../../../formats/spectra/spectrum.ts";
import { parseColumns } from "../../../formats/spectra/vocabulary.ts";
import { sweepsAt } from "../../../runs/read-spectra.ts";
import type { AnalyzeFlags } from "../../commands/analyze.ts";
import { EXIT_STATUS } from "../../exit-status.ts";
import { checkOutput, writeOutput } from "../../output/file.ts";
import { printJson, warn } from "../../output/print.ts";
import { analyzeBatch } from "./batch.ts";
import { batchCsv } from "./csv.ts";
import { fitOptions } from "./fit-options.ts";
import { readingsTable, resultsText } from "./text.ts";

export async function analyze(files: string[], flags: AnalyzeFlags): Promise<void> {
  const { csv, report, reference, force = false } = flags;
  const columns = parseColumns(flags.columns);
  const fitting = fitOptions(flags);
  const inputs = reference === undefined ? files : [...files, reference];
  if (csv !== undefined)
    checkOutput("--csv", csv, { force, others: report === undefined ? inputs : [...inputs, report] });
  if (report !== undefined) checkOutput("--report", report, { force, others: inputs });
  // A reference that is one of the files has its warnings given with them.
  const hear = reference !== undefined && files.includes(reference) ? () => {} : warn;
  const [base] = reference === undefined ? [] : await sweepsAt(reference, hear, columns).catch(ofReference);

  const errors: { file: string; message: string }[] = [];
  const fail = (file: string, error: unknown): [] => {
    if (!(error instanceof InputError)) throw error;
    errors.push({ file, message: error.message });
    console.error(`error: ${error.message}`);
    process.exitCode = EXIT_STATUS.badInput;
    return [];
  };
  const read: FileSweep[][] = [];
  for (const file of files) read.push(await sweepsAt(file, warn, columns).catch((error) => fail(file, error)));
  const sweeps = read.flat();

  if (flags.readOnly) {
    if (flags.json) printJson({ spectra: sweeps.map(({ file, points }) => ({ file, points })), errors });
    else if (sweeps.length > 0) console.log(readingsTable(sweeps));
    return;
  }

  const [first] = sweeps;
  // With nothing read, a table or a report would only stand in the way of the next try.
  if (!first) {
    if (flags.json) printJson({ spectra: [], reference: null, errors });
    return;
  }

  const batch = { ...(await analyzeBatch(sweeps, base ?? first, fitting)), errors };
  if (flags.json) {
    const { points: _, sweeps: __, ...against } = batch.reference;
    printJson({ spectra: batch.entries.map(({ sweeps: _, ...entry }) => entry), reference: against, errors });
  } else {
    console.log(resultsText(batch.entries, sweeps.length > 1 ? (base ?? first) : base));
  }
  if (csv !== undefined) writeOutput(csv, batchCsv(batch), force);
  if (report !== undefined)
    writeOutput(report, (await import("../../../ui/reports/batch.ts")).batchReport(batch), force);
}

function ofReference(error: unknown): never {
  throw error instanceof InputError ? new InputError(`--reference: ${error.message}`) : error;
}
