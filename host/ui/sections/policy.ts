// A run of a policy: what it asked for, what it got, and why.
import { LABEL } from "../../formats/bdf.ts";
import { GOVERNED_BY, governorSentence } from "../../runs/policy-log.ts";
import type { StoredRun } from "../../runs/read-run.ts";
import type { Content } from "../page/html.ts";
import { type Canvas, columns, figure, keyed, note, type Reading, section } from "../page/parts.ts";
import { colourOf, type Point, timeChart } from "../plots/chart.ts";

const HEIGHT = 200;

const isGoverned = ({ description }: StoredRun): boolean => description?.settings.governor !== false;

export function policyReadings(run: StoredRun): Reading[] {
  if (!run.policy) return [];
  const { actions, governor } = run.policy.counts;
  return [["Governor", isGoverned(run) ? `cut ${governor.interventions} of ${actions} actions` : "off"]];
}

export function policySection({ document, stamp }: Canvas, run: StoredRun): Content {
  if (!run.policy?.counts.actions) return false;
  const { asked, shares, counts } = run.policy;
  const currents = [
    { name: "asked", colour: colourOf(1), points: asked, wide: true },
    { name: "applied", colour: colourOf(0), points: run.cells[0]?.history.get(LABEL.current_A) ?? [] },
  ].filter(({ points }) => points.length > 0);
  const limits = shares
    .map((trace, index) => ({
      name: GOVERNED_BY[index] ?? "",
      colour: colourOf(index + 2),
      points: trace.map(([time_s, share]): Point => [time_s, 100 * share]),
    }))
    .filter(({ points }) => points.some(([, percent]) => percent > 0));
  const plots = [
    figure(keyed("Current / A", currents), timeChart(document, currents, "Test time", 0.02, HEIGHT), stamp),
    limits.length > 0 &&
      figure(keyed("Time cut back / %", limits), timeChart(document, limits, "Test time", 1, HEIGHT), stamp),
  ];
  const remark = governorSentence(counts.actions, isGoverned(run) ? counts.governor : null);
  return section("policy", "Policy", columns(plots), note(remark));
}
