import { cellFromSpectrum } from "../analysis/cell/from-spectrum.ts";
import { InputError } from "../common/errors.ts";
import { type Cell, readCell } from "../formats/cells/cell.ts";
import { readBpx } from "../formats/cells/dfn/bpx.ts";
import { readDfnCell } from "../formats/cells/dfn/cell-file.ts";
import { findFile } from "../formats/documents/document.ts";
import { isPalmSensSession } from "../formats/spectra/palmsens-session.ts";
import { readSpectra } from "../formats/spectra/spectrum-file.ts";
import { readText } from "../formats/text.ts";

/** The cell that `--cell` names: a built-in one, a cell file, a BPX file, or one that has a measured spectrum at `soc`. */
export function loadCell(nameOrPath: string, soc: number, warn: (message: string) => void): Cell {
  const path = findFile(nameOrPath, "cells", ".json", "--cell");
  const text = readText(path);
  const start = text.slice(0, 65536);
  if (start === "") throw new InputError(`${path}: the file is empty. Give a cell file or a measured spectrum.`);
  // Keys may come in any order, so these can follow long tables.
  if (/"(Parameterisation|BPX)"\s*:/.test(text)) return readBpx(path, warn);
  if (/"dfn"\s*:/.test(text)) return readDfnCell(path);
  // A cell file with a slip in its syntax should still get a cell file's message.
  const isCellFile = !isPalmSensSession(start) && /^[ \t[]*\{|capacity_Ah["']? ?:/m.test(start);
  return isCellFile ? circuitCell(path, warn) : spectrumCell(path, soc, warn);
}

function circuitCell(path: string, warn: (message: string) => void): Cell {
  const cell = readCell(path);
  if (cell.r0_ohm * cell.capacity_Ah > cell.limits.max_V) {
    warn(
      `${path}: r0_ohm is ${cell.r0_ohm} Ω, which at 1C would drop more than the cell's whole voltage. Is it in ohms, not milliohms?`,
    );
  }
  return cell;
}

function spectraIn(path: string, warn: (message: string) => void): ReturnType<typeof readSpectra> {
  try {
    return readSpectra(path, warn);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${error.message} --cell takes a cell file (JSON), a BPX file or a measured spectrum.`);
  }
}

function spectrumCell(path: string, soc: number, warn: (message: string) => void): Cell {
  // Held back, so that a spectrum that is refused gets one message.
  const notes: string[] = [];
  const note = (message: string) => notes.push(message);
  const [first = [], ...later] = spectraIn(path, note);
  if (later.length > 0) note(`${path}: holds ${later.length + 1} sweeps. The cell is built from the first.`);
  const cell = cellFromSpectrum(first, soc, path, note);
  for (const message of notes) warn(message);
  return cell;
}
