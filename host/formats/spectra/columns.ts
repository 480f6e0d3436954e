// Which columns of a table hold a spectrum.

import { InputError } from "../../common/errors.ts";
import { LABEL } from "../bdf.ts";
import { type Meaning, matchHeadings } from "../tables/headings.ts";
import { columnsInOrder, findColumn, findColumns, hasColumn, type Table, type TableColumn } from "../tables/table.ts";

const Z = "(?:eis)?(?:z|impedance)?";
const RE = "(?:re|real|realpart|realteil|partier[ée]elle)";
const IM = "(?:im|img|imag|imaginary|imaginarypart|imagin(?:ä|ae)rteil|partieimaginaire)";
const NEGATED_AFTER = "(?:neg|negated|negative)";
/** The cell's own impedance comes before that of a numbered channel, or of a stack or an electrode pair (BioLogic). */
const ranked = (name: string, sign = ""): RegExp[] =>
  ["", "(?:wece|stack)", "\\d+"].map((channel) => new RegExp(`^${sign}(?:${name})${channel}$`));

export const FREQUENCY: Meaning = {
  what: "frequency",
  unit: "Hz",
  names: [/^act(?:ual)?freq(?:uency)?$/, /^(?:eis)?(?:frequency|frequencies|frequenz|fr[ée]quence|freqs?|f)$/],
  byUnit: true,
};
const REAL: Meaning = { what: "real part", unit: "ohm", names: ranked(`${Z}${RE}${Z}|z'|zr|zprime`) };
const IMAGINARY: Meaning = {
  what: "imaginary part",
  unit: "ohm",
  names: ranked(`(?:${Z}${IM}${Z}|z''|zi|zdoubleprime)${NEGATED_AFTER}?`, "-?"),
};
const MODULUS: Meaning = {
  what: "modulus",
  unit: "ohm",
  names: ranked(`${Z}(?:mod|modulus|module|mag|magnitude|abs|absolute|betrag)${Z}|z|impedance|impedanz`),
};
const PHASE: Meaning = {
  what: "phase",
  unit: "deg",
  names: ranked(`${Z}(?:phase(?:angle|shift|of)?|phz|phi|theta|angle|arg|φ|θ)${Z}${NEGATED_AFTER}?`, "-?"),
};
// These names often mean something else, so they count only where the table has no better pair.
const RESISTANCE: Meaning = { ...REAL, names: [...REAL.names, /^(?:r|resistance|z1)$/] };
const REACTANCE: Meaning = { ...IMAGINARY, names: [...IMAGINARY.names, /^-?(?:x|reactance|z2)$/] };

export const MEANINGS = [FREQUENCY, RESISTANCE, REACTANCE, MODULUS, PHASE];
/** What marks a row as the header, in either form. */
export const WANTED: Meaning[] = [
  FREQUENCY,
  { ...REAL, names: [...RESISTANCE.names, ...MODULUS.names] },
  { ...IMAGINARY, names: [...REACTANCE.names, ...PHASE.names, /phase/] },
];
export const EXAMPLE = `"${LABEL.frequency_Hz},${LABEL.re_ohm},${LABEL.im_ohm}"`;

// Digatron's row of units says only "[EIS]". The size of the values, against known cells, shows milliohms.
const DIGATRON: [Meaning, Meaning, Meaning] = [
  { ...FREQUENCY, names: [/^actfreq$/, /^setfreq$/], byUnit: false, implied: "Hz" },
  { ...REAL, names: [/^zreal1$/], implied: "mohm" },
  { ...IMAGINARY, names: [/^zimg1$/], implied: "mohm" },
];

export interface SpectrumColumns {
  /** Frequency, then the real and imaginary parts, or the modulus and the phase in degrees. */
  columns: [TableColumn, TableColumn, TableColumn];
  isPolar: boolean;
}

export const isNegated = (name: string): boolean => new RegExp(`^-|${NEGATED_AFTER}$`).test(name);
export const isDigatron = (table: Table): boolean => DIGATRON.every((meaning) => hasColumn(table, meaning));

/** The index of a phase column that is headed as negated. */
export function negatedPhaseColumn(table: Table): number | undefined {
  const [phase] = matchHeadings(table.header?.headings ?? [], PHASE);
  return phase && isNegated(phase.name) ? phase.index : undefined;
}

/** One entry, or several where spectra stand side by side. */
export function spectrumColumns(table: Table): SpectrumColumns[] {
  if (!table.header) return [{ columns: unheadedColumns(table), isPolar: false }];
  const has = (...meanings: Meaning[]): boolean => meanings.every((meaning) => hasColumn(table, meaning));
  const isPolar = !has(REAL, IMAGINARY) && has(MODULUS, PHASE);
  const pair: [Meaning, Meaning] = isPolar ? [MODULUS, PHASE] : [RESISTANCE, REACTANCE];
  // Column by column, because the user may have stated some of Digatron's.
  const digatron = isDigatron(table) || table.header.headings.some(({ below }) => below === "[EIS]");
  const lenient = (meaning: Meaning, index: number): Meaning => {
    const own = DIGATRON[index];
    return digatron && own?.what === meaning.what && has(own) ? own : meaning;
  };
  const [frequency = FREQUENCY, first = REAL, second = IMAGINARY] = [FREQUENCY, ...pair].map(lenient);

  const [frequencies, firsts, either] = [
    findColumns(table, frequency),
    findColumns(table, first),
    findColumns(table, second),
  ];
  // Z'' and -Z'' side by side are one quantity.
  const seconds = either.filter(({ name }) => isNegated(name) === isNegated(either[0].name));
  if (seconds.length !== firsts.length) for (const meaning of [first, second]) findColumn(table, meaning);
  if (frequencies.length !== firsts.length) findColumn(table, frequency);
  return firsts.map((column, index) => ({
    columns: [frequencies[index] ?? frequencies[0], column, seconds[index] ?? either[0]],
    isPolar,
  }));
}

function unheadedColumns(table: Table): SpectrumColumns["columns"] {
  try {
    const [frequency, real, imaginary] = columnsInOrder(table, FREQUENCY, REAL, IMAGINARY);
    return [frequency, real, { ...imaginary, assumption: `${imaginary.assumption} (negative when capacitive)` }];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${error.message} analyze and convert also take headings as --columns.`);
  }
}
