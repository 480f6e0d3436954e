// A hidden file with the little that the run's tables do not tell. A run can be resumed without it, less exactly.

import { join } from "node:path";
import * as z from "zod";
import { readOwnJson } from "../../common/own-json.ts";

export const NOTE_FILE = ".position";
const LARGEST_B = 4096;

const counts = z.object({ in_Ah: z.number(), out_Ah: z.number(), in_Wh: z.number(), out_Wh: z.number() });

const noteSchema = z.object({
  format: z.literal(1),
  /** How the present arming's counts and steps add to the run's, and how to read what the board still holds. */
  leg: z.object({
    counts,
    first_step: z.int(),
    handover: z.object({
      session: z.int(),
      origin_s: z.number(),
      arm_frame: z.number().optional(),
      zero_codes: z.array(z.number()),
    }),
  }),
  /** In a step that logs seldom: the latest record, which follows the row at `after_s`. */
  unlogged: z
    .object({
      after_s: z.number(),
      step: z.int(),
      point: counts.extend({ time_s: z.number(), voltage_V: z.number(), current_A: z.number() }),
    })
    .optional(),
  /** A step that waited for its supply, and when it began. */
  held: z.object({ step: z.int(), begun_s: z.number() }).optional(),
});

export type PositionNote = z.infer<typeof noteSchema>;

export function readNote(folder: string): PositionNote | undefined {
  return noteSchema.safeParse(readOwnJson(join(folder, NOTE_FILE), LARGEST_B)).data;
}
