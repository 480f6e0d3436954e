import { join } from "node:path";
import { InputError } from "../common/errors.ts";
import { isFolder } from "../common/file-status.ts";
import type { FileSweep } from "../formats/spectra/spectrum.ts";
import { readSpectra } from "../formats/spectra/spectrum-file.ts";
import type { StatedColumn } from "../formats/tables/stated-columns.ts";
import { cellTableFile } from "./layout.ts";

/** The sweeps of a spectrum file, or of each cell of a run folder. */
export async function sweepsAt(
  path: string,
  warn: (message: string) => void,
  stated: StatedColumn[],
): Promise<FileSweep[]> {
  if (!isFolder(path)) {
    const all = readSpectra(path, warn, stated);
    return all.map((points, index) => ({ file: path, sweep: index + 1, sweeps: all.length, points }));
  }
  const { readRunSpectra } = await import("./read-run.ts");
  const spectra = readRunSpectra(path, warn);
  if (spectra.length === 0) {
    const log = join(path, cellTableFile(1, "bdf"));
    throw new InputError(
      `${path}: this run has no spectrum. Give a run of cellrig eis. This one's log is ${log}, which is in the Battery Data Format already.`,
    );
  }
  return spectra.map(([file, stored]) => {
    const points = stored.map(({ frequency_Hz, re_ohm, im_ohm }) => ({ frequency_Hz, re_ohm, im_ohm }));
    return { file, sweep: 1, sweeps: 1, points };
  });
}
