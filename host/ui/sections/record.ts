// What is needed to trust and repeat a run: its set-up, its log, and what a calibration found.

import { EVENTS_FILE, type RunEvent } from "../../runs/layout.ts";
import type { StoredRun } from "../../runs/read-run.ts";
import { type Content, html } from "../page/html.ts";
import { note, numberColumns, section, table } from "../page/parts.ts";
import { factsOf } from "./facts.ts";

type Group = [title: string, record: Record<string, unknown>];

function factBlocks(groups: Group[]): Content {
  const blocks = groups.map(([title, record]) => {
    const facts = factsOf(record);
    return facts.length > 0 && html`<div><h3>${title}</h3>${table([{ style: "key" }, {}], facts)}</div>`;
  });
  return html`<div class="flow">${blocks}</div>`;
}

const isFinding = ({ detail }: RunEvent): boolean => detail?.calibration instanceof Object;

export function calibrationSection({ description, events }: StoredRun): Content {
  if (description?.command !== "calibrate") return false;
  const { calibration, ...checks } = events.findLast(isFinding)?.detail ?? {};
  const found = factBlocks([
    ["Corrections", { ...(calibration as object) }],
    ["Checks", checks],
  ]);
  const remark = note("The plots below are of the rig's reference, and not of a cell.");
  return section("calibration", "What was found", calibration ? found : note("No calibration is recorded."), remark);
}

export function setupSection({ description, result }: Pick<StoredRun, "description" | "result">): Content {
  if (!description) return false;
  const { settings, board, kernel, rig, cells, calibration, versions } = description;
  const groups: Group[] = [
    ["Settings", settings],
    ["Board and kernel", { board, kernel }],
    ["Timing", result ? { board_time_s: result.board_time_s, wall_time_s: result.wall_time_s, ...result.timing } : {}],
    ["Calibration in use", calibration ?? { calibration: null }],
    ["Versions", versions],
    ["Rig", rig],
  ];
  for (const [text, group] of groupCells(cells)) {
    groups.push([
      cells.length === 1 ? "Cell" : `Cell${group.length > 1 ? "s" : ""} ${group.join(", ")}`,
      JSON.parse(text),
    ]);
  }
  const hasTwoSocs = description.simulated && "soc" in settings && "start_soc" in settings;
  const socs = hasTwoSocs && note("“soc” is where the simulator began, and “start_soc” is the run's estimate of that.");
  return section("setup", "Set-up", factBlocks(groups), socs);
}

/** The numbers of the cells that have each description. */
function groupCells(cells: object[]): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  cells.forEach((cell, index) => {
    const text = JSON.stringify(cell);
    groups.set(text, [...(groups.get(text) ?? []), index + 1]);
  });
  return groups;
}

export function eventsSection({ events, eventCount }: Pick<StoredRun, "events" | "eventCount">): Content {
  if (events.length === 0) return false;
  const rows = events.map((event) => {
    const { time_s, kind, message, detail = {} } = event;
    // A calibration has a section of its own, and a fault's detail repeats its message.
    const facts = factsOf(isFinding(event) ? {} : detail)
      .filter(([, text]) => text !== message)
      .map((fact) => fact.join(": "));
    return [
      time_s.toFixed(3),
      html`<span class="kind ${kind}">${kind}</span>`,
      [message, facts.length > 0 && html`<small>${facts.join("; ")}</small>`],
    ];
  });
  return section(
    "events",
    "Events",
    table([...numberColumns("Time / s"), { label: "Kind" }, { label: "Message", style: "message" }], rows),
    eventCount > events.length && note(`These are ${events.length} of the ${eventCount} events in ${EVENTS_FILE}.`),
  );
}
