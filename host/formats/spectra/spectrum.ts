/** Capacitive impedance has a negative imaginary part. */
export interface SpectrumPoint {
  frequency_Hz: number;
  re_ohm: number;
  im_ohm: number;
}

export interface MeasuredPoint extends SpectrumPoint {
  /** Expected RMS of the complex error. */
  sigma_ohm: number;
  /** Peak of the current's fundamental. */
  amplitude_A: number;
  /** The current's harmonics 2 to 5, root-sum-squared, as a fraction of its fundamental. */
  distortion: number;
}

export interface FileSweep {
  file: string;
  /** Counted from 1 in its file. */
  sweep: number;
  /** How many its file has. */
  sweeps: number;
  points: SpectrumPoint[];
}
