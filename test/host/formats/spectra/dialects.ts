// Each instrument's layout, written around any sweeps. None of these is a real file.
import type { SpectrumPoint } from "../../../../host/formats/spectra/spectrum.ts";

interface Values {
  f: number;
  re: number;
  im: number;
  mod: number;
  deg: number;
  /** The point's and the sweep's numbers, from 1. */
  n: number;
  s: number;
}
type Sweeps = SpectrumPoint[][];

const valuesOf = (sweeps: Sweeps): Values[][] =>
  sweeps.map((points, s) =>
    points.map(({ frequency_Hz: f, re_ohm: re, im_ohm: im }, n) => {
      return { f, re, im, mod: Math.hypot(re, im), deg: (Math.atan2(im, re) * 180) / Math.PI, n: n + 1, s: s + 1 };
    }),
  );

/** `block` opens each sweep. */
const layout =
  (top: string, row: (values: Values) => string, { block = (_: number): string => "", end = "" } = {}) =>
  (sweeps: Sweeps) =>
    top +
    valuesOf(sweeps)
      .map((points, index) => block(index + 1) + points.map((values) => `${row(values)}\n`).join(""))
      .join("") +
    end;
const commas = (row: (values: Values) => string) => (values: Values) => row(values).replaceAll(".", ",");

const GAMRY = "EXPLAIN\nTAG\tEISGALV\nNOTES\tNOTES\t1\t&Notes...\n\tFreq Zreal Zimag look odd\n";
const OCV = `OCVCURVE\tTABLE\t1200\n\tPt\tT\tVf\n\t#\ts\tV\n${"\t0\t0.25\t3.7\n".repeat(1200)}EOC\tQUANT\t3.7\tOpen Circuit (V)\n`;
const ZCURVE = "\tPt\tTime\tFreq\tZreal\tZimag\tZsig\tZmod\tZphz\n\t#\ts\tHz\tohm\tohm\tV\tohm\t\ufffd\n";
const gamryRow = (v: Values) => `\t${v.n}\t1\t${v.f}\t${v.re}\t${v.im}\t1\t${v.mod}\t${v.deg}`;
const EC_LAB = "EC-Lab ASCII FILE\nNb header lines : 6\n\nfi\t100.000\t10.000\nunit fi\tkHz\tHz\n";
const Z_HEADER = `"  Freq (Hz)    Ampl     Bias   Time(Sec)   Z'(a)    Z''(b)    GD   Err   Range"\n`;
const zRow = (separator: string) => (v: Values) => [v.f, 0.01, 0, v.n, v.re, v.im, 0, 0, 3].join(separator);
const PSTRACE = "Date and time:,2025-01-01 10:00:00\nNotes:\nV,µA\n0.1,2.5\n0.2,2.7\n";
const psTrace = (imaginary: string) =>
  layout(PSTRACE, (v) => `${v.f},${-v.deg},1.5,${v.mod},${v.re},${-v.im},1e-6`, {
    block: (s) =>
      `Measurement:,EIS ${s}\nCH ${s}: Fixed\nfreq / Hz,neg. Phase / °,Idc / uA,Z / Ohm,Z' / Ohm,${imaginary} / Ohm,Cs / F\n`,
  });

function session(sweeps: Sweeps): string {
  const sets = valuesOf(sweeps).map((points) => {
    const array = (Description: string, value: (v: Values) => number) => ({
      Description,
      DataValues: points.map((v) => ({ V: value(v) })),
    });
    return {
      DataSet: { Values: [array("ZIm", (v) => -v.im), array("Frequency", (v) => v.f), array("ZRe", (v) => v.re)] },
    };
  });
  const voltammetry = { DataSet: { Values: [{ Description: "time", DataValues: [{ V: 1 }] }] }, EISDataList: [] };
  const Measurements = [voltammetry, { ...sets[0], EISDataList: sets }];
  return JSON.stringify({ Type: "PalmSens.DataFiles.SessionFile", Measurements });
}

export const DIALECTS: Record<string, (sweeps: Sweeps) => string> = {
  "Gamry, after a long rest": layout(GAMRY + OCV, gamryRow, { block: () => `ZCURVE\tTABLE\n${ZCURVE}` }),
  "Gamry, aborted, with decimal commas": layout(GAMRY, commas(gamryRow), {
    block: (s) => `ZCURVE${s}\tTABLE\t9\n${ZCURVE}`,
    end: "EXPERIMENTABORTED\tTOGGLE\tT\tExperiment Aborted\nFRACURVE\tTABLE\t1\n\tPt\tT\tV\tI\n\t0\t1\t2\t3\n",
  }),
  "BioLogic, with rests and three electrodes": layout(
    `${EC_LAB}mode\tx\tcycle number\tfreq/Hz\tRe(Zwe-ce)/Ohm\t-Im(Zwe-ce)/Ohm\tRe(Z)/Ohm\t-Im(Z)/Ohm\tRe(Y)/Ohm-1\t\n`,
    commas((v) => `1\t0.5\t${v.s}.000E+000\t${v.f}\t9\t9\t${v.re}\t${-v.im}\t7`),
    { block: (s) => `3\t0,5\t${s},000E+000\t0,0E+000\t0\t0\t0\t0\t0\n` },
  ),
  "BioLogic, once Excel took -Im(Z) for a formula": layout(
    "freq/Hz,Re(Z)/Ohm,#NAME?,|Z|/Ohm,Phase(Z)/deg,x,z cycle\n",
    (v) => `${v.f},${v.re},${-v.im},${v.mod},${v.deg},0.5,${v.s}`,
  ),
  "BioLogic, several files joined": layout("", (v) => `${v.f}\t${v.re}\t${-v.im}`, {
    block: () => `${EC_LAB.replace("EC", "BT")}freq/Hz\tRe(Z)/Ohm\t-Im(Z)/Ohm\n`,
  }),
  ZPlot: layout(
    `ZPLOT2 ASCII\n  Data Points:   99\n  Freq(Hz)\tAmpl\tBias\tTime(Sec)\tZ'(a)\tZ"(b)\tGD\tErr\tRange\nEnd Comments\n`,
    commas(zRow("\t")),
  ),
  "ZPlot, with no header": layout("ZPLOT2 ASCII\nEnd Comments\n", zRow(", ")),
  "Autolab, as Z60W": layout(`"Z60W Data File: Version 1.1"\n""\n0,2,0,1,0.1,10000\n4\n${Z_HEADER}`, zRow(",")),
  "Autolab NOVA": layout(
    "Index;Frequency (Hz);Z' (Ω);-Z'' (Ω);Z (Ω);-Phase (°);Time (s)\n",
    commas((v) => `${v.n};${v.f};${v.re};${-v.im};${v.mod};${-v.deg};1.5`),
  ),
  "Autolab NOVA, in a code page with no omega": layout(
    "Z' (?)\t-Z'' (?)\tError Z' (%)\tFrequency (Hz)\n",
    (v) => `${v.re}\t${-v.im}\t0.1\t${v.f}`,
  ),
  "Autolab FRA": layout(
    "Procedure : cell\nt =  736.4 s\n f/Hz   \t Z'/Ohm  \t -Z''/Ohm  \t time/s  \t\n 29 \n",
    (v) => ` ${v.f}\t ${v.re}\t ${-v.im}\t 59.3\t`,
  ),
  VersaStudio: layout(
    "<Application>\nName=VersaStudio\n</Application>\n<Segment1>\nDefinition=Segment #, Point #, E(V)\n0,0,3.7\n</Segment1>\n" +
      "<Segment2>\nDefinition=Segment #, Point #, Frequency(Hz), E Real, E Imag, Z Real, Z Imag, Z2 Real, Z2 Imag, 0\n",
    (v) => `${v.s},${v.n},${v.f},1,1,${v.re},${v.im},0,0`,
    { block: (s) => `${s},0,0,0,0,0,0,0,0\n`, end: "</Segment2>\n<Graph1>\nX=1,2,3\n</Graph1>\n" },
  ),
  Parstat: layout(
    "Segment,Potential (V),Frequency (Hz),|Z| (ohms),Zre (ohms),Zim (ohms),Phase of Z (deg)\n",
    (v) => `${v.s},3.7,${v.f},${v.mod},${v.re},${v.im},${v.deg}`,
    { block: (s) => `${s},3.7,0,NaN,NaN,NaN,NaN\n` },
  ),
  PowerSuite: layout("Frequency\t Zre\t Zimg\r\r\n", (v) => `${v.f}\t ${v.re}\t ${v.im}\r\r`),
  "CH Instruments, several files joined": layout("", (v) => [v.f, v.re, v.im, v.mod, v.deg].join(", "), {
    block: (s) =>
      `Feb. ${s}, 2020   15:55:08\nA.C. Impedance\nInit E (V) = ${s}\n\nFreq/Hz, Z'/ohm, Z"/ohm, Z/ohm, Phase/deg\n\n`,
  }),
  "PalmSens CSV": psTrace("-Z''"),
  "PalmSens CSV that heads -Z'' as Z''": psTrace("Z''"),
  "PalmSens session": session,
  "PalmSens session, older": (sweeps) => session(sweeps).replace(/"\w+":/g, (key) => key.toLowerCase()),
  "Digatron, with pauses that repeat an impedance": layout(
    "Battery name;A\n\nStep;Status;Cycle;SetFreq;Status;Zreal1;Zimg1;ActFreq;Betrag;Phase;\n;;;[EIS];[EIS];[EIS];[EIS];[EIS];[EIS];[EIS];\n",
    commas((v) => `${2 * v.s};EIS;1;1;16;${v.re * 1e3};${v.im * 1e3};${v.f};${v.mod * 1e3};${v.deg};`),
    { block: (s) => `${2 * s - 1};PAU;1;1;16;20,5;1,5;50;20;3;\n${2 * s - 1};DCH;1;;;;;;;;\n` },
  ),
  "BDF, among cycling rows": layout(
    "test_time_second,step_count,frequency_hertz,absolute_impedance_ohm,phase_degree\n",
    (v) => `${v.n},${v.s},${v.f},${v.mod},${v.deg}`,
    { block: (s) => `0,${s},,,\n` },
  ),
  "kilohertz, milliohms and negated radians": layout(
    "f [kHz],|Z| [mΩ],-Phase [rad]\n",
    (v) => `${v.f / 1e3},${v.mod * 1e3},${(-v.deg * Math.PI) / 180}`,
  ),
  "angular frequency, and both signs": layout(
    "omega (rad/s),Z' (ohm),Z'' (ohm),-Z'' (ohm)\n",
    (v) => `${2 * Math.PI * v.f},${v.re},${v.im},${-v.im}`,
  ),
  German: layout(
    "Frequenz in Hz;Realteil in Ohm;Imaginärteil in Ohm\n",
    commas((v) => `${v.f};${v.re};${v.im}`),
  ),
};
