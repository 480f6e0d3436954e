// What cyclers call their columns. The patterns see names as headings.ts makes them plain.
import type { Meaning } from "../tables/headings.ts";
import type { Vocabulary } from "../tables/stated-columns.ts";
import * as waveform from "../waveform-file.ts";

/** The first pattern names time since the start of the test. Under the others it may restart with each step. */
export const TIME: Meaning = {
  what: "time",
  unit: "s",
  names: [
    /^(?:(?:test|elapsed|total|cumulative|prog|progr|program|run)(?:time|zeit)|test|总时间)$/,
    /^(?:time|zeit|时间|rel(?:ative)?time|recordtime)$/,
    /^(?:t|secs?|seconds)$/,
  ],
  implied: "s",
};
export const STEP_TIME: Meaning = {
  what: "step time",
  unit: "s",
  names: [/^(?:steptime|tstep|timeinstep|schrittzeit|schrittdauer)$/],
  implied: "s",
};
export const DATE: Meaning = {
  what: "date",
  unit: "s",
  names: [
    /^(?:unixtime|datetime|dpt|dpttime|timestamp|zeitstempel|realtime|absolutetime|systemtime|绝对时间)$/,
    /^dat(?:e|um)$/,
  ],
  implied: "s",
};
/** A column that is known only by its unit. */
export const ANY_TIME: Meaning = { what: "time", unit: "s", names: [], byUnit: true };

export const CURRENT: Meaning = {
  ...waveform.CURRENT,
  names: [/^-?(?:current|cur|[muμ]?amps|i|strom|电流)$/, ...waveform.CURRENT.names],
};
export const VOLTAGE: Meaning = {
  ...waveform.VOLTAGE,
  names: [/^(?:voltage|vol|m?volts|u|ecell|spannung|电压)$/, /^eweece$/, ...waveform.VOLTAGE.names],
};

const count = (what: string, ...names: RegExp[]): Meaning => ({ what, unit: "fraction", names, implied: "1" });
export const STEP = count(
  "step",
  /^stepcount$/,
  /^(?:steps?|schritt)(?:index|id|number|no|nr)?$|^工步号$/,
  /^(?:ns|line)$/,
);
export const CYCLE = count("cycle", /^(?:cycle|cyc|zyklus)(?:count|index|id|number|no|c)?$|^循环号$/, /^totalcycle$/);
export const STATE = count("state", /^(?:state|status|md|mode|command|zustand|step(?:type|name|mode)|工步类型|状态)$/);

const charge = (what: string, ...names: RegExp[]): Meaning => ({ what, unit: "Ah", names });
export const NET = charge("charge counter", /^netcapacity$/, /^(?:qqo|ahaccu|ahakku|ah|net|netcharge)$/);
export const CHARGED = charge("charge counter", /^(?:charg(?:e|ing)cap(?:acity)?|chgcap|qcharge|cap(?:acitance)?chg)$/);
export const DISCHARGED = charge(
  "charge counter",
  /^(?:discharg(?:e|ing)cap(?:acity)?|dchgcap|qdischarge|cap(?:acitance)?dchg)$/,
);
/** May have a sign or none, and may restart. */
export const COUNTER = charge("charge counter", /^(?:capacity|cap|m?amph(?:ou)?rs?|ahstep|容量)$/);

const T = "(?:temperature|temperatur|temp|温度)";
export const SURFACE: Meaning = {
  what: "temperature",
  unit: "degC",
  names: [
    new RegExp(`^(?:surface|cell|battery|can)${T}(?:t?\\d+)?$|^t(?:surf|surface|cell)$|^logtempmid$`),
    new RegExp(`^(?:aux|log)?${T}(?:[ta]?\\d+|positive|negative)?$|^t\\d+$|^aux(?:ch|iliarychannel)tu\\d+t$`),
    /^(?:t|aux\d+)$/,
  ],
  implied: "degC",
};
export const AMBIENT: Meaning = {
  ...SURFACE,
  what: "ambient temperature",
  names: [new RegExp(`^(?:ambient|chamber|environment|env|ev)(?:${T}|t)$|^t?ambient$|^tamb$`)],
};

/** What marks a row as a log's header. */
export const ALL_TIMES: Meaning = { ...TIME, names: [...TIME.names, ...STEP_TIME.names, ...DATE.names], byUnit: true };

export const LOG_VOCABULARY: Vocabulary = {
  meanings: [
    { ...ALL_TIMES, names: [...TIME.names.slice(0, 2), ...STEP_TIME.names, ...DATE.names] },
    CURRENT,
    VOLTAGE,
    SURFACE,
    AMBIENT,
    { ...NET, names: [NET, CHARGED, DISCHARGED, COUNTER].flatMap(({ names }) => names) },
    STATE,
    STEP,
    CYCLE,
  ],
  usage:
    "time, current, -current, voltage, temperature, ambient, capacity, state, step or cycle, " +
    "such as time/min,-current/mA,voltage/V",
};
