import { simulatedId } from "../../host/runner/simulated-id.ts";
import { fileWith } from "../files.ts";
import { cellrigHere } from "../in-process.ts";

/** A file for an emulated board. The same seed gives the same parts, which the desktop runner calibrates ten times sooner. */
export async function desktopCalibration(kind: string, seed: number, ...options: string[]) {
  const { calibration } = (await cellrigHere(["calibrate", "--seed", `${seed}`, "--json", ...options])).json;
  return fileWith(JSON.stringify({ ...calibration, board_id: simulatedId(kind, seed) }), "calibration.json");
}
