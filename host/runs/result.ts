/** How a run ended. The library exports it, so this file imports nothing. */
export interface RunResult {
  status: "complete" | "faulted" | "interrupted";
  board_time_s: number;
  wall_time_s: number;
  fault: null | { name: string; message: string; at_s: number; safe_at_s: number | null };
  timing: { frames: number; overruns: number; worst_step_cycles?: number; worst_lateness_s?: number };
}
