// Every spectrum comes in here. An instrument's file is cut into its tables (spectra/exports.ts), and each table is
// read by the meaning of its columns, so that no version's order or choice of columns matters.
import { InputError } from "../../common/errors.ts";
import { notASpectrum } from "../file-kind.ts";
import type { StatedColumn } from "../tables/stated-columns.ts";
import { readText } from "../text.ts";
import { type Part, tablesOf } from "./exports.ts";
import { isPalmSensSession, readPalmSensSession } from "./palmsens-session.ts";
import type { SpectrumPoint } from "./spectrum.ts";
import { readSweeps } from "./table-sweeps.ts";

/** Reads measured impedance: one entry a sweep, with points in the file's order. `stated` overrides headings. */
export function readSpectra(
  path: string,
  warn: (message: string) => void,
  stated: StatedColumn[] = [],
): SpectrumPoint[][] {
  const text = readText(path);
  // The tables of one file mostly need the same assumptions.
  const notes = new Set<string>();
  const note = (message: string): void => void notes.add(message);
  const sweepsOf = (part: Part): SpectrumPoint[][] => {
    try {
      return readSweeps(path, part, stated, note);
    } catch (error) {
      throw (error instanceof InputError && stated.length === 0 && part.line === 1 && notASpectrum(path)) || error;
    }
  };
  const sweeps = isPalmSensSession(text)
    ? readPalmSensSession(path, text, note)
    : tablesOf(path, text, note).flatMap(sweepsOf);
  if (sweeps.length === 0) {
    throw new InputError(`${path}: no row has both a frequency and an impedance. Export the impedance sweep itself.`);
  }
  if (sweeps.filter(looksNegated).length > sweeps.length / 2) {
    note(`${path}: ${NEGATED_ADVICE} It was read as it stands.`);
  }
  for (const message of notes) warn(message);
  return sweeps;
}

export const NEGATED_ADVICE =
  "the imaginary part seems to have the wrong sign: a cell's is negative at low frequencies. " +
  `If the column holds -Z'', head it "-Z'' / ohm"; if it holds Z'', head it "Z'' / ohm"; and likewise a phase. ` +
  "analyze and convert also take headings as --columns.";

/** A cell is capacitive in the lower half of any sweep that reaches below 10 Hz. Higher up it may be all inductive. */
export function looksNegated(points: SpectrumPoint[]): boolean {
  const sorted = points.toSorted((a, b) => a.frequency_Hz - b.frequency_Hz);
  const low = sorted.slice(0, Math.ceil(sorted.length / 2)).filter(({ frequency_Hz }) => frequency_Hz < 10);
  const inductive = low.filter(({ re_ohm, im_ohm }) => im_ohm > 0.002 * Math.abs(re_ohm));
  return inductive.length > 0.7 * low.length;
}
