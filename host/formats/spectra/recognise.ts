// A spectrum often has a time, a voltage and a current too, and so would pass for a recording.
import { InputError } from "../../common/errors.ts";
import { hasColumn, type Table } from "../tables/table.ts";
import { openText } from "../text.ts";
import { WANTED } from "./columns.ts";
import { isOnlyForSpectra } from "./exports.ts";
import { isPalmSensSession } from "./palmsens-session.ts";

/** Whether the file begins as those of instruments that write spectra and no logs. */
export function hasSpectrumMark(path: string): boolean {
  const [start = ""] = openText(path).chunks();
  return isPalmSensSession(start) || isOnlyForSpectra(start);
}

export const hasSpectrumColumns = (table: Table): boolean => WANTED.every((meaning) => hasColumn(table, meaning));

export const notARecording = (path: string): InputError =>
  new InputError(`${path}: this is an impedance spectrum, not a recording over time. Give it to \`cellrig analyze\`.`);
