// How the readers of recordings refuse a time column.
import { InputError } from "../../common/errors.ts";
import type { Table } from "./table.ts";

export interface StepBack {
  line: number;
  from_s: number;
  to_s: number;
}

export const timeGoesBack = ({ path, header }: Table, { line, from_s, to_s }: StepBack): InputError =>
  new InputError(
    `${path}, line ${line}: the time goes back from ${from_s} s to ${to_s} s. ` +
      `Keep one recording in a file, sorted by time${header ? "" : ", with time in the first column"}.`,
  );

export const timeStandsStill = ({ path }: Table): InputError =>
  new InputError(`${path}: the time never advances. It needs two or more rows, each with its own time.`);
