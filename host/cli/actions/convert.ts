import { isFolder } from "../../common/file-status.ts";
import { openLogTable, surveyLog } from "../../formats/cycler/log.ts";
import { LOG_VOCABULARY } from "../../formats/cycler/meanings.ts";
import { type FileKind, fileKindOf } from "../../formats/file-kind.ts";
import { parseColumns, SPECTRUM_VOCABULARY } from "../../formats/spectra/vocabulary.ts";
import { countKnown } from "../../formats/tables/stated-columns.ts";
import { sweepsAt } from "../../runs/read-spectra.ts";
import type { ConvertFlags } from "../commands/convert.ts";
import { warn } from "../output/print.ts";
import { printCsv } from "../output/print-csv.ts";

function kindFor(file: string, { as, columns = "" }: ConvertFlags): FileKind {
  if (as) return as;
  const lead = countKnown(columns, LOG_VOCABULARY) - countKnown(columns, SPECTRUM_VOCABULARY);
  if (lead !== 0) return lead > 0 ? "log" : "spectrum";
  return isFolder(file) ? "spectrum" : fileKindOf(file, warn);
}

export async function convert(file: string, flags: ConvertFlags): Promise<void> {
  if (kindFor(file, flags) === "log") {
    const { keys, rows } = surveyLog(openLogTable(file), flags, warn);
    return printCsv(keys, rows());
  }
  const sweeps = await sweepsAt(file, warn, parseColumns(flags.columns));
  const keys = ["frequency_Hz", "re_ohm", "im_ohm", ...(sweeps.length > 1 ? (["step"] as const) : [])] as const;
  return printCsv(
    keys,
    sweeps.flatMap(({ points }, index) => points.map((point) => ({ ...point, step: index + 1 }))),
  );
}
