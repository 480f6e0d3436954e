// Data that no real cell gave are marked twice: by a banner on the page, and by a stamp on each plot, which may be
// copied alone.

import type { RunDescription } from "../../runs/layout.ts";
import { type Content, html } from "./html.ts";
import { capitalised } from "./wording.ts";

export interface Origin {
  stamp: "simulated" | "partly simulated" | "unknown origin";
  sentence: string;
}

const SIMULATORS = new Map([
  ["sim", "the desktop simulator"],
  ["pico-emu", "the rp2040js emulator"],
  // Behind a port, the emulated Pico is known only by the kind that it reports.
  ["pico", "the rp2040js emulator"],
  ["pru-sim", "the GNU PRU simulator"],
  ["beaglebone", "the GNU PRU simulator"],
]);

export const simulated = (sentence: string): Origin => ({ stamp: "simulated", sentence });

/** Undefined for a run that measured a real cell. */
export function originOfRun(description: RunDescription | undefined): Origin | undefined {
  if (!description) return { stamp: "unknown origin", sentence: "These data may be simulated." };
  if (!description.simulated) return undefined;
  const simulator = SIMULATORS.get(description.board.kind) ?? `the simulator ${description.board.kind}`;
  return simulated(`From ${simulator}, with a simulated rig. No real cell was measured.`);
}

/** Of a page or a plot that has several sources. */
export function originOfAll(origins: (Origin | undefined)[]): Origin | undefined {
  const [first, ...others] = origins;
  if (others.every((other) => other?.sentence === first?.sentence)) return first;
  if (origins.every((origin) => origin?.stamp === "simulated")) {
    return simulated("From several simulators. No real cell was measured.");
  }
  return {
    stamp: "partly simulated",
    sentence: "Some of these data come from a simulated rig. Their plots are marked.",
  };
}

export const banner = (origin: Origin | undefined): Content =>
  origin && html`<div class="banner" role="note"><b>${capitalised(origin.stamp)}</b> ${origin.sentence}</div>`;
