// A mirror writes only in folders that it made, which it knows by a marker. So no name from a broker can lead it into
// a local run, through a link, or into another run whose name differs only in case.

import { lstatSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { readOwnJson } from "../common/own-json.ts";
import { encode } from "./messages.ts";

export const MARKER_FILE = ".mirror";

const markerSchema = z.object({
  format: z.literal(1),
  bench: z.string(),
  run: z.string().optional(),
  id: z.string().optional(),
});
type Owner = Omit<z.infer<typeof markerSchema>, "format">;

const LARGEST_MARKER_B = 10_000;

/** Undefined also for a later version's marker, whose folder this one must leave alone. */
export function ownerOf(folder: string): Owner | undefined {
  return markerSchema.safeParse(readOwnJson(join(folder, MARKER_FILE), LARGEST_MARKER_B)).data;
}

/** `name`, or `name~suffix` where that is another's. No name from a broker holds a tilde. */
const placesFor = (parent: string, owner: Owner): string[] => {
  const name = owner.run ?? owner.bench;
  return [join(parent, name), join(parent, `${name}~${owner.id ?? "bench"}`)];
};

/** False for a link to one. Undefined if nothing is there. */
const isRealFolder = (path: string): boolean | undefined => lstatSync(path, { throwIfNoEntry: false })?.isDirectory();

function find(parent: string, owner: Owner): string | undefined {
  return placesFor(parent, owner).find((path) => isRealFolder(path) && encode(ownerOf(path) ?? {}) === encode(owner));
}

function claim(parent: string, owner: Owner): string {
  const own = find(parent, owner);
  if (own) return own;
  const paths = placesFor(parent, owner);
  const free = paths.find(
    (path) => isRealFolder(path) === undefined || (isRealFolder(path) && readdirSync(path).length === 0),
  );
  if (!free) throw new Error(`${paths.join(" and ")} hold something else`);
  mkdirSync(free, { recursive: true });
  writeFileSync(join(free, MARKER_FILE), `${encode(owner)}\n`, { flag: "wx", flush: true });
  return free;
}

export function hasRunFolder(root: string, { bench, run, id }: Required<Owner>): boolean {
  const parent = find(root, { bench });
  return parent !== undefined && find(parent, { bench, run, id }) !== undefined;
}

export function claimRunFolder(root: string, { bench, run, id }: Required<Owner>): string {
  return claim(claim(root, { bench }), { bench, run, id });
}
