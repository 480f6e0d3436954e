import { type Column, LABEL } from "../formats/bdf.ts";
import { type Cycling, CyclingSummary } from "./cycling.ts";
import { STEP_TEXTS, STEPS_FILE } from "./layout.ts";
import type { Wanted } from "./tables/edited-table.ts";
import { readRows } from "./tables/read-rows.ts";

const STEPS: Wanted = {
  required: ["step", "cycle", "in_Ah", "out_Ah", "in_Wh", "out_Wh"],
  optional: ["step_s", "voltage_V", "current_A"],
  texts: Object.values(STEP_TEXTS),
};

/** Undefined while no step has ended. */
export function readSteps(path: string, problems: string[], runHasEnded: boolean): Cycling | undefined {
  const table = readRows(path, STEPS, problems, (labels) => {
    const summary = new CyclingSummary();
    const add = (row: number[], [ended_by = "", text = ""]: string[]): void => {
      const at = (key: Column): number => row[labels.indexOf(LABEL[key])] ?? Number.NaN;
      if (STEPS.required.some((key) => Number.isNaN(at(key)))) {
        const problem = `${STEPS_FILE}: rows that lack a number, a capacity or an energy are left out.`;
        if (!problems.includes(problem)) problems.push(problem);
        return;
      }
      const flows = { in_Ah: at("in_Ah"), out_Ah: at("out_Ah"), in_Wh: at("in_Wh"), out_Wh: at("out_Wh") };
      const ends = { duration_s: at("step_s"), end_V: at("voltage_V"), end_A: at("current_A"), ended_by };
      summary.add({ step: at("step"), cycle: at("cycle"), ...flows, ...ends, text });
    };
    return { summary, add };
  });
  return table?.summary.finish(runHasEnded);
}
