import { basename } from "node:path";
import { checkTrial } from "../../analysis/identify/refusals.ts";
import type { Identification } from "../../analysis/identify/result.ts";
import { type Trial, trialOf } from "../../analysis/identify/trial.ts";
import { packageVersion } from "../../common/package-path.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { cellText } from "../../formats/cells/cell-text.ts";
import { readCyclerLog } from "../../formats/cycler/log.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { PINNED_V } from "../../runner/dfn.ts";
import { identifyCircuit } from "./circuit.ts";
import { identifyDfn } from "./dfn.ts";
import type { Fitted } from "./fitted.ts";
import { findStart, score } from "./replay.ts";
import { checkWarming, identifyThermal } from "./thermal.ts";

export interface Request {
  model: Identification["model"];
  name: string;
  files: string[];
  validate: string[];
  /** The cell whose thermal values, or whose DFN's parameters, are wanted. */
  given?: Cell;
  /** Which of those parameters. */
  fit?: string[];
  /** Where the logs start that no fit places. */
  soc?: number;
  columns?: string;
  /** Of the circuit. */
  pairs?: number;
  /** In iterations of the fit. What is left is a guess. */
  progress?: (done: number, left: number) => void;
}

type Warn = (message: string) => void;

/** Of the cell's voltage. */
const POOR = 0.008;
const USUAL_ITERATIONS = { ecm: 30, thermal: 30, dfn: 12 };

function fitModel({ model, name, given, fit, soc, pairs, progress }: Request, trials: Trial[], warn: Warn): Fitted {
  let done = 0;
  const onIteration = (): void => {
    progress?.(done, Math.max(USUAL_ITERATIONS[model] - done, 2));
    done++;
  };
  if (model === "ecm") return identifyCircuit(name, trials, warn, { pairs, onIteration });
  if (model === "dfn") return identifyDfn(given && { ...given, name }, fit ?? [], trials, { soc, onIteration });
  checkWarming(trials);
  const dfn = given?.dfn && { ...given.dfn, self_heating: true };
  const { cell, starts, shapeOnly }: Pick<Fitted, "cell" | "starts" | "shapeOnly"> = given
    ? { cell: { ...given, name, ...(dfn && { dfn }) }, starts: trials.map((trial) => soc ?? findStart(given, trial)) }
    : identifyCircuit(name, trials, warn, { pairs, onIteration });
  return { ...identifyThermal(cell, trials, starts), shapeOnly };
}

function sourceOf({ model, given }: Request, trials: Trial[]): string {
  const logs = trials.map(({ file, log }) => `${basename(file)} (${log.time_s.length} rows)`);
  const rest = given ? `. All else is from the cell ${given.name}` : "";
  return `cellrig ${packageVersion()} identify --model ${model}, fitted to ${logs.join(", ")}${rest}`;
}

/** The scores are those of the cell as `text` gives it. */
export function identify(request: Request, warn: Warn): { result: Identification; cell: Cell; text: string } {
  const read = (file: string): Trial => {
    const trial = trialOf(file, readCyclerLog(file, { columns: request.columns }, warn));
    checkTrial(trial);
    return trial;
  };
  const [trials, heldOut] = [request.files.map(read), request.validate.map(read)];
  const { starts, parameters, iterations, converged, ...fitted } = fitModel(request, trials, warn);
  const { text, cell } = cellText(fitted.cell, sourceOf(request, trials));
  const files = [
    ...trials.map((trial, at) => score(cell, trial, starts[at] ?? 0, "fit")),
    ...heldOut.map((trial) => score(cell, trial, request.soc ?? findStart(cell, trial), "validate")),
  ];
  for (const { file, traces } of cell.dfn ? files : []) {
    const row = traces.model_V.findIndex((model_V) => PINNED_V.includes(model_V));
    if (row < 0) continue;
    warn(
      `${file}: the model is at its end at ${traces.time_s[row]} s, before the log is, and its errors from there on are volts. ` +
        "Fit what sets its capacity too, such as area_m2.",
    );
  }
  if (!converged) warn("The fit stopped before it converged, so its values and intervals may be off.");
  for (const [at, { file, mae_V }] of files.entries()) {
    if (mae_V <= POOR * (cell.ocv.V.at(-1) ?? 0)) continue;
    const cause = fitted.shapeOnly?.[at]
      ? "As a slow test beside faster ones, it gives the OCV's shape more than its level"
      : "Look at the report, and check that all is of one cell at one age";
    warn(`${file}: the model is ${formatQuantity(mae_V, "V")} from it on average. ${cause}.`);
  }
  return { result: { model: request.model, name: cell.name, files, parameters, iterations, converged }, cell, text };
}
