// Whether a file is a spectrum or a cycler's log. Digatron and BioLogic write both in the same layout.

import { InputError } from "../common/errors.ts";
import { looksLikeLog } from "./cycler/columns.ts";
import { openLogTable } from "./cycler/log.ts";
import { vendorOf } from "./cycler/vendors.ts";
import { parseNumeral } from "./numeral.ts";
import { EXAMPLE, FREQUENCY, WANTED } from "./spectra/columns.ts";
import { OTHER_STEP } from "./spectra/measured-rows.ts";
import { hasSpectrumMark } from "./spectra/recognise.ts";
import { matchHeadings } from "./tables/headings.ts";
import { hasColumn, type Table } from "./tables/table.ts";
import { openText } from "./text.ts";

export type FileKind = "spectrum" | "log";

function tableAsLog(path: string): Table | undefined {
  try {
    return openLogTable(path);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** For a file that could not be read as a spectrum: a better refusal, if it is plainly something else. */
export function notASpectrum(path: string): InputError | undefined {
  const table = tableAsLog(path);
  if (!table || !looksLikeLog(table) || hasColumn(table, FREQUENCY)) return undefined;
  return new InputError(
    `${path}: it has no frequency column, and looks like a recording over time. Give a cycler's log to \`cellrig ` +
      `identify\` or \`convert\`, and a recorded sine to \`cellrig impedance\`. Head a spectrum like ${EXAMPLE}.`,
  );
}

/** A file that shows no sign of being a log is left to the spectrum reader, which words the refusal. */
export function fileKindOf(path: string, warn: (message: string) => void): FileKind {
  if (hasSpectrumMark(path)) return "spectrum";
  const table = tableAsLog(path);
  if (!table) {
    const [start = ""] = openText(path).chunks();
    return /volt|current|amps/i.test(start) && !/freq/i.test(start) ? "log" : "spectrum";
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
