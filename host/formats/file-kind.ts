// Whether a file is a spectrum or a cycler's log. Digatron and BioLogic write both in the same layout.

import { InputError } from "../common/errors.ts";
import { looksLikeLog } from "./cycler/columns.ts";
import { openLogTable } from "./cycler/log.ts";
import { vendorOf } from "./cycler/vendors.ts";
import { matchHeadings } from "./headings.ts";
import { parseNumeral } from "./numeral.ts";
import { FREQUENCY, WANTED } from "./spectra/columns.ts";
import { isOnlyForSpectra } from "./spectra/exports.ts";
import { OTHER_STEP } from "./spectra/measured-rows.ts";
import { isPalmSensSession } from "./spectra/palmsens-session.ts";
import { hasColumn, type Table } from "./table.ts";
import { openText } from "./text.ts";

export type FileKind = "spectrum" | "log";

/** A file that shows no sign of being a log is left to the spectrum reader, which words the refusal. */
export function kindOf(path: string, warn: (message: string) => void): FileKind {
  const [start = ""] = openText(path).chunks();
  if (isPalmSensSession(start) || isOnlyForSpectra(start)) return "spectrum";
  let table: Table;
  try {
    table = openLogTable(path);
  } catch (error) {
    if (error instanceof InputError)
      return /volt|current|amps/i.test(start) && !/freq/i.test(start) ? "log" : "spectrum";
    throw error;
  }
  if (!looksLikeLog(table) && !vendorOf(table)) return "spectrum";
  const [frequency] = matchHeadings(table.header?.headings ?? [], FREQUENCY);
  if (!frequency || !WANTED.slice(1).some((meaning) => hasColumn(table, meaning))) return "log";

  let [swept, others] = [0, 0];
  for (const { cells } of table.rows()) {
    if (parseNumeral(cells[frequency.index] ?? "") > 0 && !cells.some((cell) => OTHER_STEP.test(cell))) swept++;
    else others++;
  }
  if (swept > 0 && others > swept) warn(`${path}: holds cycling too. Its impedance was read; --as log gives the log.`);
  return swept > 0 ? "spectrum" : "log";
}
