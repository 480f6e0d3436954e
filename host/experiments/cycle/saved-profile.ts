// A profile as the run uses it, signed and scaled, in the run's folder.
import { createHash } from "node:crypto";
import { basename, join } from "node:path";
import { InputError } from "../../common/errors.ts";
import { LABEL } from "../../formats/bdf.ts";
import type { Profile } from "../../formats/protocols/profile.ts";
import { forEachLine } from "../../runs/files/lines.ts";
import type { Recording } from "../recording.ts";

export type SavedProfile = Omit<Profile, "time_s" | "current_A" | "net_Ah"> & { file: string; sha256: string };

const ROWS_IN_PIECE = 10_000;

export function saveProfile(recording: Recording, profile: Profile, number: number): SavedProfile {
  const { time_s, current_A, net_Ah, ...facts } = profile;
  const file = `profile-${number}.csv`;
  const hash = createHash("sha256");
  function* pieces(): Generator<string> {
    let piece = `${LABEL.time_s},${LABEL.current_A}\n`;
    for (let row = 0; row < time_s.length; row++) {
      // Every digit, so that a resumed step rounds to the same frames.
      piece += `${time_s[row]},${current_A[row]}\n`;
      if ((row + 1) % ROWS_IN_PIECE !== 0 && row + 1 < time_s.length) continue;
      hash.update(piece);
      yield piece;
      piece = "";
    }
  }
  recording.withFolder((folder) => folder.keep(file, pieces()));
  return { ...facts, file, sha256: hash.digest("hex") };
}

export function readSavedProfile(folder: string, { file, sha256, ...facts }: SavedProfile): Profile {
  const path = join(folder, basename(file));
  const hash = createHash("sha256");
  const [times_s, currents_A]: [number[], number[]] = [[], []];
  forEachLine(path, (line) => {
    hash.update(`${line}\n`);
    const comma = line.indexOf(",");
    times_s.push(Number(line.slice(0, comma)));
    currents_A.push(Number(line.slice(comma + 1)));
    return true;
  });
  if (hash.digest("hex") !== sha256)
    throw new InputError(`${path} is not the profile that the run began with. Undo the change, or start a new run.`);
  return {
    ...facts,
    time_s: new Float64Array(times_s).subarray(1),
    current_A: new Float64Array(currents_A).subarray(1),
  };
}
