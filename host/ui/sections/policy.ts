// A run of a policy: what it asked for, what it got, and why.

import { LABEL } from "../../formats/bdf.ts";
import { GOVERNED_BY, governorSentence } from "../../runs/policy-log.ts";
import type { StoredRun } from "../../runs/read-run.ts";
import { type Canvas, figure, keyed } from "../page/figure.ts";
import type { Content } from "../page/html.ts";
import { columns, note, type Reading, section } from "../page/parts.ts";
import { colourOf, type Point } from "../plots/chart.ts";
import { timeChart } from "../plots/time-chart.ts";
import { gapsOf } from "./gaps.ts";

const HEIGHT = 200;

const isGoverned = ({ description }: StoredRun): boolean => description?.settings.governor !== false;

export function policyReadings(run: StoredRun): Reading[] {
  if (!run.policy) return [];
  const { actions, governor } = run.policy.counts;
  return [["Governor", isGoverned(run) ? `cut ${governor.interventions} of ${actions} actions` : "off"]];
}

export function policySection(canvas: Canvas, run: StoredRun): Content {
  if (!run.policy?.counts.actions) return false;
  const { asked, shares, counts } = run.policy;
  const gaps = gapsOf(run.events);
  const currents = [
    { name: "asked", colour: colourOf(1), points: asked, wide: true, gaps },
    { name: "applied", colour: colourOf(0), points: run.cells[0]?.history.get(LABEL.current_A) ?? [], gaps },
  ].filter(({ points }) => points.length > 0);
  const limits = shares
    .map((trace, index) => ({
      name: GOVERNED_BY[index] ?? "",
      colour: colourOf(index + 2),
      points: trace.map(([time_s, share]): Point => [time_s, 100 * share]),
      gaps,
    }))
    .filter(({ points }) => points.some(([, percent]) => percent > 0));
  const plots = [
    figure(canvas, keyed("Current / A", currents), timeChart(currents, { leastSpan: 0.02, height: HEIGHT })),
    limits.length > 0 &&
      figure(canvas, keyed("Time cut back / %", limits), timeChart(limits, { leastSpan: 1, height: HEIGHT })),
  ];
  const remark = governorSentence(counts.actions, isGoverned(run) ? counts.governor : null);
  return section("policy", "Policy", columns(plots), note(remark));
}
