import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import type { ZodType } from "zod";
import { InputError, messageOf } from "../common/errors.ts";
import { homePath } from "../common/home.ts";
import { replaceFile } from "../common/replace-file.ts";
import { sha256 } from "../common/sha256.ts";
import { readJson } from "../formats/documents/document.ts";
import type { Bench } from "./bench.ts";

/** What every calibration file says of itself. */
export interface Heading {
  format: 1;
  board_id: string;
  rig: string;
  sensors_hash: string;
  simulated: boolean;
}

/** Where the calibration is kept for one board, one set of sensors and one number of cells. */
export class CalibrationStore<T extends Heading> {
  readonly heading: Heading;
  readonly #path: string;

  /** `sensors` are the rig's settings that a calibration depends on. `misfit` says what else a file is for, if so. */
  constructor(
    readonly bench: Bench,
    sensors: unknown,
    readonly schema: ZodType<T>,
    readonly misfit: (calibration: T) => string | false = () => false,
  ) {
    const { identity, options, simulated } = bench;
    const sensors_hash = sha256(JSON.stringify(sensors)).slice(0, 12);
    this.heading = { format: 1, board_id: identity.id, rig: options.rig.name, sensors_hash, simulated };
    this.#path = homePath("calibrations", `${identity.id}-${sensors_hash}-${options.cells.length}.json`);
  }

  /** The given file, or else the stored one. */
  find(file?: string): T | undefined {
    const path = file ?? this.#path;
    if (file === undefined && !existsSync(path)) return undefined;
    const calibration = readJson(path, this.schema);
    const { board_id, sensors_hash, rig } = this.heading;
    const mismatch =
      (calibration.board_id !== board_id && `the board ${calibration.board_id}, and this is ${board_id}`) ||
      (calibration.sensors_hash !== sensors_hash && `other ADC or sensor settings than the rig ${rig} has`) ||
      this.misfit(calibration);
    if (!mismatch) return calibration;
    throw new InputError(
      `${path} is a calibration for ${mismatch}. Run \`cellrig calibrate\` with this run's options.`,
    );
  }

  /** Returns the path. An earlier calibration stays whole until the new one is. */
  save(calibration: T): string {
    const path = this.#path;
    try {
      mkdirSync(dirname(path), { recursive: true });
      replaceFile(path, `${JSON.stringify(calibration, null, 2)}\n`);
    } catch (error) {
      throw new InputError(
        `Cannot store the calibration: ${messageOf(error)}. Set CELLRIG_HOME to a folder that you can write to.`,
      );
    }
    return path;
  }
}
