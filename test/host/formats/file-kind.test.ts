import { expect, test } from "vitest";
import { readCyclerLog } from "../../../host/formats/cycler/log.ts";
import { readSpectra } from "../../../host/formats/spectra/spectrum-file.ts";
import { readWaveform } from "../../../host/formats/waveform-file.ts";
import { fileWith, refusalOf } from "../../files.ts";
import { DIALECTS as LOGS, samplesOf } from "./cycler/dialects.ts";
import { DIALECTS as SPECTRA } from "./spectra/dialects.ts";

const quiet = () => {};

test.each(["Gamry, after a long rest", "Parstat", "PalmSens session", "Autolab NOVA"])(
  "%s, given as a recording, is sent to analyze",
  (name) => {
    const path = fileWith(SPECTRA[name]!([[100, 10].map((frequency_Hz) => ({ frequency_Hz, re_ohm: 2, im_ohm: -1 }))]));
    expect(refusalOf(() => readWaveform(path, quiet))).toMatch(/is an impedance spectrum.*`cellrig analyze`/);
    expect(refusalOf(() => readCyclerLog(path, {}, quiet))).toMatch(/is an impedance spectrum.*`cellrig analyze`/);
  },
);

test("any cycler's log, given as a spectrum, is sent to identify", () => {
  for (const [name, [write]] of Object.entries(LOGS)) {
    const path = fileWith(write(samplesOf([[1, 3]])));
    expect(
      refusalOf(() => readSpectra(path, quiet)),
      name,
    ).toMatch(/recording over time.*`cellrig identify`/);
  }
});
