// The report of `cellrig identify`.

import type { Estimate, Identification, Score } from "../../analysis/identify/result.ts";
import { clamp } from "../../common/numbers.ts";
import { counted } from "../../common/wording.ts";
import { type Content, html } from "../page/html.ts";
import { originOfAll } from "../page/origin.ts";
import { originOfFile } from "../page/origin-of-file.ts";
import {
  note,
  notice,
  numberColumns,
  type Reading,
  readings,
  section,
  type TableColumn,
  table,
} from "../page/parts.ts";
import { reportPage } from "../page/report-page.ts";
import { fixed, sharedFolder, withMinus } from "../page/wording.ts";
import { colourOf } from "../plots/chart.ts";
import { fitSection, roleOf, type ScoredFile } from "../sections/fit.ts";

const MODELS = { ecm: "Equivalent circuit", thermal: "Thermal model", dfn: "Doyle-Fuller-Newman model" };
const BAR_COLOURS = { well: colourOf(2), weakly: colourOf(4), not: colourOf(1) };
/** The bars run over these powers of ten of the uncertainty. */
const [LEAST_POWER, MOST_POWER] = [-4, 0];

function headline({ model, files, parameters }: Identification): Reading[] {
  const worst = (role: Score["role"], name: string): Reading[] => {
    const errors = files
      .filter((file) => file.role === role)
      .flatMap((file) => (model === "thermal" ? file.surface_rms_degC : file.mae_V) ?? []);
    if (errors.length === 0) return [];
    const which = errors.length > 1 ? `Worst ${name.toLowerCase()} file` : `${name} file`;
    const error = Math.max(...errors);
    return [
      model === "thermal"
        ? [`${which}, RMS error`, `${fixed(error, 1, 2)} °C`]
        : [`${which}, mean absolute error`, `${fixed(error, 1e-3, 1)} mV`],
    ];
  };
  const well = parameters.filter(({ determined }) => determined === "well").length;
  return [
    ...worst("fit", "Fitted"),
    ...worst("validate", "Held-out"),
    ["Parameters well determined", `${well} of ${parameters.length}`],
  ];
}

function errorsSection(files: ScoredFile[]): Content {
  const heads: TableColumn[] = [
    { label: "File", style: "wording" },
    { label: "Use" },
    ...numberColumns("Rows", "Starting SOC", "Ambient / °C"),
    ...numberColumns("Mean absolute / mV", "RMS / mV", "Largest / mV", "Surface RMS / °C"),
  ];
  const rows = files.map((file, index) => [
    html`<a href="#file-${index + 1}" title="${file.file}">${file.name}</a>`,
    html`<span class="kind">${roleOf(file)}</span>`,
    file.traces.time_s.length,
    fixed(file.start_soc, 1, 3),
    fixed(file.ambient_degC, 1, 1),
    ...[file.mae_V, file.rms_V, file.max_error_V].map((error_V) => fixed(error_V, 1e-3, 1)),
    fixed(file.surface_rms_degC, 1, 2),
  ]);
  const remark = files.some(({ role }) => role === "validate")
    ? "The model runs open loop, from each file's current. The parameters were not fitted to the held-out files."
    : "The model runs open loop, from each file's current. No file was held out: --validate scores one that the fit has not seen.";
  return section("files", "Errors", table(heads, rows), note(remark));
}

/** With enough digits to tell the ends of its interval apart. */
function estimateText(value: number, { low, high }: Estimate): string {
  if (!Number.isFinite(value)) return value < 0 ? "−∞" : "∞";
  const digits = Math.ceil(Math.log10(Math.abs(value) / (high - low))) + 2;
  return withMinus(value.toPrecision(clamp(digits || 0, 3, 8)).replace("e+", "e"));
}

function uncertaintyBar({ uncertainty, determined }: Estimate): Content {
  const share = (Math.log10(uncertainty) - LEAST_POWER) / (MOST_POWER - LEAST_POWER);
  const width = Number.isNaN(share) ? 100 : Math.round(100 * clamp(share, 0.02, 1));
  return html`<div class="bar"><div style="width:${width}%;background:${BAR_COLOURS[determined]}"></div></div>`;
}

function parametersSection({ parameters }: Identification): Content {
  const heads: TableColumn[] = [
    ...numberColumns("Rank"),
    { label: "Parameter", style: "wording" },
    ...numberColumns("Value", "95 % interval", "Uncertainty"),
    { label: "0.01 % to 100 %" },
    { label: "Determined" },
  ];
  const rows = parameters.map((estimate, index) => {
    const { name, value, low, high, uncertainty, determined, at_bound, confounded_with } = estimate;
    const remarks = [at_bound && "at a bound", confounded_with && `trades off against ${confounded_with}`].filter(
      Boolean,
    );
    return [
      index + 1,
      [name, remarks.length > 0 && html`<small>${remarks.join("; ")}</small>`],
      estimateText(value, estimate),
      `${estimateText(low, estimate)} to ${estimateText(high, estimate)}`,
      uncertainty <= 1 ? `${Number((100 * uncertainty).toPrecision(2))} %` : "over 100 %",
      uncertaintyBar(estimate),
      determined,
    ];
  });
  const remark = note(
    "The best determined come first. Uncertainty is half the interval, as a share of the value, or of a usual range " +
      "for a voltage, an SOC and the like; its bar is logarithmic. The intervals say how closely these data fix each " +
      "parameter of this model, and not how true the model is: held-out files show that.",
  );
  return section("parameters", "Parameters, and what the data determine", table(heads, rows), remark);
}

/** `warnings` are all that the fit gave, among them that it did not converge. */
export function identificationReport(result: Identification, warnings: string[]): string {
  const { model, name, iterations, converged } = result;
  const folder = sharedFolder(result.files.map(({ file }) => file));
  const files = result.files.map((file) => ({ ...file, name: file.file.slice(folder.length) }));
  const origins = files.map(({ file }) => originOfFile(file));
  return reportPage({
    title: `Identification of ${name}`,
    origin: originOfAll(origins),
    badge: converged ? { word: "converged", tone: "complete" } : { word: "not converged", tone: "unfinished" },
    subtitle: `${MODELS[model]} · ${counted(iterations, "iteration")}`,
    body: (canvas) => [
      warnings.length > 0 && notice("warning", "Read the errors with this in mind", warnings),
      readings(headline(result)),
      errorsSection(files),
      files.map((file, index) =>
        fitSection({ ...canvas, stamp: origins[index]?.stamp }, `file-${index + 1}`, file, model === "thermal"),
      ),
      parametersSection(result),
    ],
    command: "cellrig identify",
  });
}
