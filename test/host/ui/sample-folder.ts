import { LABEL } from "../../../host/formats/bdf.ts";
import type { RunDescription } from "../../../host/runs/layout.ts";
import type { RunResult } from "../../../host/runs/result.ts";
import { RunFolder } from "../../../host/runs/run-folder.ts";
import { COMPLETE, DESCRIPTION } from "../runs/sample-run.ts";

/** Frequency, real part, imaginary part, sigma. */
export type Row = [number, number, number, number];

/** The closed form of R0, an inductance and RC pairs, from 1 kHz to 0.1 Hz. */
export function spectrumOf(r0_ohm: number, rc: [r_ohm: number, tau_s: number][], l_H = 0): Row[] {
  return Array.from({ length: 41 }, (_, k) => {
    const frequency_Hz = 10 ** (3 - k / 10);
    const w = 2 * Math.PI * frequency_Hz;
    const re = rc.reduce((sum, [r, tau]) => sum + r / (1 + (w * tau) ** 2), r0_ohm);
    const im = rc.reduce((sum, [r, tau]) => sum - (r * w * tau) / (1 + (w * tau) ** 2), w * l_H);
    return [frequency_Hz, re, im, 0.004 * Math.hypot(re, im)];
  });
}

export const TWO_ARCS = spectrumOf(0.035, [
  [0.008, 0.001],
  [0.012, 0.5],
]);

interface Options {
  spectra?: Row[][];
  description?: Partial<RunDescription>;
  /** Null leaves the run unfinished. */
  result?: RunResult | null;
  rows?: number;
  more?: (run: RunFolder) => void;
}

/** Writes a sweep's folder, with made-up time series. */
export function sampleFolder(out: string, options: Options = {}): string {
  const { spectra = [TWO_ARCS], description, result = COMPLETE, rows = 240, more } = options;
  const cells = spectra.map(() => DESCRIPTION.cells[0]!);
  const run = RunFolder.create(out, { ...DESCRIPTION, cells, ...description });
  const signals = [LABEL.time_s, LABEL.voltage_V, LABEL.current_A];
  run.event(0, "info", "Sweep started", { points: 41, discharge_A: 1.68 });
  spectra.forEach((spectrum, cell) => {
    const labels = [
      LABEL.frequency_Hz,
      LABEL.re_ohm,
      LABEL.im_ohm,
      LABEL.sigma_ohm,
      LABEL.amplitude_A,
      LABEL.distortion,
    ];
    const points = run.table(`cell-${cell + 1}.spectrum.csv`, labels);
    for (const row of spectrum) points.append([...row, 0.05, 0.004]);
    const history = run.table(`cell-${cell + 1}.bdf.csv`, [...signals, LABEL.net_Ah, LABEL.surface_degC]);
    for (let row = 0; row < rows; row++) {
      const t = (240 * row) / rows;
      const current_A = -Math.min(1.68, t * 4) + (t > 150 ? 0.05 * Math.sin(t / 1.6) : 0);
      history.append([t, 3.95 - cell / 50 + 0.05 * current_A - t / 8000, current_A, (-1.68 * t) / 3600, 25 + t / 300]);
    }
    const burst = run.table(`cell-${cell + 1}.waveform.csv`, signals);
    for (let k = 0; k < 500; k++) {
      const [sine, noise] = [Math.sin(k / 21), Math.sin(k * k)];
      const voltage_V = Math.round((3.86 - cell / 50 + 0.002 * sine) * 900 + noise) / 900;
      burst.append([1 + k * 15e-6, voltage_V, -1.68 + 0.05 * sine + noise / 500]);
    }
  });
  more?.(run);
  if (result) run.finish(result);
  return run.path;
}
