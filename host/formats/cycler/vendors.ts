// Columns are read by meaning, whoever wrote them. The make settles one thing: that positive current charges.
import type { Table } from "../tables/table.ts";

/** The marks see the headings in lower case, without spaces or underscores, each between two "|". All must be there. */
const VENDORS: [name: string, ...marks: RegExp[]][] = [
  ["BDF", /\|testtime(?:\/s|second)\|/, /\|current(?:\/a|ampere)\|/],
  ["Maccor", /\|(?:rec#|cyc#|dpttime|cyclec|m?amp-hr|test\((?:sec|min)\))\|/],
  ["Maccor", /\|md\|/, /\|(?:rec|es|cyclep)\|/],
  ["Neware", /h:min:s\.ms|\|(?:recordid|dchg\.cap\.[^|]*|工步类型)\|/],
  [
    "Neware",
    /\|(?:datapoint|record(?:index|number))\|/,
    /\|(?:steptype|stepname|status|totaltime|cumulativetime|time)\|/,
  ],
  ["Arbin", /\|testtime(?:\(s\))?\|/, /\|(?:datapoint|stepindex|cycleindex)\|/],
  ["BioLogic", /\|<?e(?:we|cell)>?\/v\|/, /\|<?i>?\/m?a\|/],
  ["Basytec", /\|(?:dataset|command|ah\[ah\])\|/, /\|u\[m?v\]\|/],
  ["Digatron", /\|(?:progtime|progr\.zeit|ahaccu|ahakku)\|/],
];

const TITLES: [name: string, mark: RegExp][] = [
  ["Maccor", /^\W*Today'+s Date/i],
  ["BioLogic", /^\W*(?:EC|BT)-Lab ASCII FILE/i],
  ["Basytec", /Basytec Battery Test System/i],
  ["Digatron", /^\W*Measurement ID\b/i],
];

/** Undefined for a plain table. */
export function vendorOf({ header, above }: Table): string | undefined {
  const names = `|${header?.headings.map(({ text }) => text.toLowerCase().replace(/[\s_]/g, "")).join("|")}|`;
  const byHeadings = VENDORS.find(([, ...marks]) => marks.every((mark) => mark.test(names)));
  return (byHeadings ?? TITLES.find(([, mark]) => above.some(({ text }) => mark.test(text))))?.[0];
}
