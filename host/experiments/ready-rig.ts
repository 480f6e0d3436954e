import type { RunPlan } from "./recording.ts";
import type { Session } from "./session.ts";

/** A rig that has been checked at rest, with any kernel on its board. */
export interface ReadyRig extends Pick<RunPlan, "calibration" | "cellRows"> {
  session: Session;
  energise(): Promise<void>;
}
