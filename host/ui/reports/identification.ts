// The report of `cellrig identify`.
import { basename } from "node:path";
import { parseHTML } from "linkedom";
import type { Estimate, Identification, Score } from "../../analysis/identify/result.ts";
import { type Content, html } from "../page/html.ts";
import { note, notice, page, type Reading, readings, section, table } from "../page/parts.ts";
import { fixed, withMinus } from "../plots/axis.ts";
import { colourOf } from "../plots/chart.ts";
import { fitSection, roleOf } from "../sections/fit.ts";

const MODELS = { ecm: "Equivalent circuit", thermal: "Thermal model", dfn: "Doyle-Fuller-Newman model" };
const COLOURS = { well: colourOf(2), weakly: colourOf(4), not: colourOf(1) };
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

function filesSection({ files }: Identification): Content {
  const numbers = [
    "Rows",
    "Starting SOC",
    "Ambient / °C",
    "Mean absolute / mV",
    "RMS / mV",
    "Largest / mV",
    "Surface RMS / °C",
  ];
  const heads = [
    { label: "File", style: "wording" as const },
    { label: "Use" },
    ...numbers.map((label) => ({ label, style: "number" as const })),
  ];
  const rows = files.map((file, index) => [
    html`<a href="#file-${index + 1}" title="${file.file}">${basename(file.file)}</a>`,
    html`<span class="kind">${roleOf(file)}</span>`,
    file.traces.time_s.length,
    fixed(file.start_soc, 1, 3),
    fixed(file.ambient_degC, 1, 1),
    ...[file.mae_V, file.rms_V, file.max_V].map((error_V) => fixed(error_V, 1e-3, 1)),
    fixed(file.surface_rms_degC, 1, 2),
  ]);
  const remark = files.some(({ role }) => role === "validate")
    ? "The model runs open loop, from each file's current. The parameters were not fitted to the held-out files."
    : "The model runs open loop, from each file's current. No file was held out: --validate scores one that the fit has not seen.";
  return section("files", "Errors", table(heads, rows), note(remark));
}

/** With enough digits to tell the ends of its interval apart. */
function shown(value: number, { low, high }: Estimate): string {
  if (!Number.isFinite(value)) return value < 0 ? "−∞" : "∞";
  const digits = Math.ceil(Math.log10(Math.abs(value) / (high - low))) + 2;
  return withMinus(value.toPrecision(Math.min(Math.max(digits || 0, 3), 8)).replace("e+", "e"));
}

function bar({ uncertainty, determined }: Estimate): Content {
  const share = (Math.log10(uncertainty) - LEAST_POWER) / (MOST_POWER - LEAST_POWER);
  const width = Number.isNaN(share) ? 100 : Math.round(100 * Math.min(Math.max(share, 0.02), 1));
  return html`<div class="bar"><div style="width:${width}%;background:${COLOURS[determined]}"></div></div>`;
}

function parametersSection({ parameters }: Identification): Content {
  const heads: Parameters<typeof table>[0] = [
    { label: "Rank", style: "number" },
    { label: "Parameter", style: "wording" },
    { label: "Value", style: "number" },
    { label: "95 % interval", style: "number" },
    { label: "Uncertainty", style: "number" },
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
      shown(value, estimate),
      `${shown(low, estimate)} to ${shown(high, estimate)}`,
      uncertainty <= 1 ? `${Number((100 * uncertainty).toPrecision(2))} %` : "over 100 %",
      bar(estimate),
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

/** One page that needs no other file. */
export function identificationReport(result: Identification): string {
  const { model, name, files, iterations, converged } = result;
  const canvas = { document: parseHTML("<html></html>").document, stamp: undefined };
  const badge = html`<span class="badge ${converged ? "complete" : "unfinished"}">${converged ? "converged" : "not converged"}</span>`;
  return page({
    title: `Identification of ${name} · cellrig`,
    banner: undefined,
    body: [
      html`<header><h1>Identification of ${name}</h1>${badge}<p>${MODELS[model]} · ${iterations} iterations</p></header>`,
      !converged &&
        notice("warning", "The fit stopped before it converged", ["The values and their intervals may be off."]),
      readings(headline(result)),
      filesSection(result),
      files.map((file, index) => fitSection(canvas, `file-${index + 1}`, file, model === "thermal")),
      parametersSection(result),
    ],
    footer: "Made by cellrig identify.",
  });
}
