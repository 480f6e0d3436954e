// PSTrace's .pssession is JSON. Older versions write its keys in lower case.
import { InputError } from "../../common/errors.ts";
import type { SpectrumPoint } from "./spectrum.ts";
import { splitSweeps } from "./sweeps.ts";

export const isPalmSensSession = (text: string): boolean => /^\s*\{[\s\S]{0,2000}"PalmSens\./i.test(text);

function field(value: unknown, name: string): unknown {
  if (typeof value !== "object" || value === null) return undefined;
  return Object.entries(value).find(([key]) => key.toLowerCase() === name)?.[1];
}

function list(value: unknown, name: string): unknown[] {
  const items = field(value, name);
  return Array.isArray(items) ? items : [];
}

/** NaN where a value is missing. */
function valuesOf(dataSet: unknown, description: string, arrayType: number): number[] {
  const arrays = list(dataSet, "values");
  const array =
    arrays.find((one) => field(one, "description") === description) ??
    arrays.find((one) => field(one, "arraytype") === arrayType);
  return list(array, "datavalues")
    .map((item) => field(item, "v"))
    .map((value) => (typeof value === "number" ? value : Number.NaN));
}

export function readPalmSensSession(path: string, text: string, warn: (message: string) => void): SpectrumPoint[][] {
  let session: unknown;
  try {
    session = JSON.parse(text.slice(0, text.lastIndexOf("}") + 1));
  } catch {
    throw new InputError(`${path}: this PalmSens session is damaged or cut short. Save it again from PSTrace.`);
  }
  // A measurement's own data set repeats one of those in its list.
  const holders = list(session, "measurements").flatMap((measurement) => {
    const listed = list(measurement, "eisdatalist");
    return listed.length > 0 ? listed : [measurement];
  });
  const sweeps = holders.flatMap((holder) => {
    const dataSet = field(holder, "dataset");
    // ZIm holds -Z'', however it is labelled.
    const [res_ohm, negated_ohm] = [valuesOf(dataSet, "ZRe", 7), valuesOf(dataSet, "ZIm", 8)];
    const all = valuesOf(dataSet, "Frequency", 5).map((frequency_Hz, index) => ({
      frequency_Hz,
      re_ohm: res_ohm[index] ?? Number.NaN,
      im_ohm: 0 - (negated_ohm[index] ?? Number.NaN),
    }));
    const points = all.filter((point) => point.frequency_Hz > 0 && Object.values(point).every(Number.isFinite));
    if (points.length < all.length) warn(`${path}: left out the points with no value (${all.length - points.length}).`);
    return points.length > 0 ? splitSweeps(points) : [];
  });
  if (sweeps.length > 0) return sweeps;
  throw new InputError(`${path}: this PalmSens session has no impedance measurement. Give one that has.`);
}
