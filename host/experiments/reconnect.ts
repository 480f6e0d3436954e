// Finding a board again after its link has dropped. docs/recovery.md gives the reasons for the waits.

import { setTimeout as sleep } from "node:timers/promises";
import { BoardError, InputError, Interrupted } from "../common/errors.ts";
import { formatDuration } from "../formats/quantity.ts";
import { Board, LinkLost } from "../link/board.ts";
import { isBoardId, openBoard } from "../link/find-board.ts";
import type { Identity } from "../link/identity.ts";
import type { Transport } from "../link/transport.ts";
import { WALL_CLOCK } from "../runner/clock.ts";

/** Soon at first, while the lease may still be saved. */
const FIRST_PAUSE_S = 0.05;
const LONGEST_PAUSE_S = 2;
/** A search troubles other devices, so it comes more seldom than a look at the old port, and ever more so. */
const FIRST_SEARCH_S = 1;
const RAREST_SEARCH_S = 30;

export interface Search {
  id: string;
  /** Where to search, in place of the usual ports. */
  ports?: string[];
  wait_s: number;
  signal: AbortSignal;
}

/** The board that answers there, which `board` is then connected to. */
async function greet(board: Board, name: string, ports: string[] | undefined): Promise<Identity | undefined> {
  await board.transport.close();
  try {
    board.transport = await openBoard(name, ports);
    return await board.hello();
  } catch (error) {
    if (error instanceof BoardError || error instanceof InputError) return undefined;
    throw error;
  }
}

/** Opens the board that `name` is. With an `id`, only that board will do, and it is also searched for elsewhere. */
export async function openSameBoard(name: string, { id, ports }: Partial<Search>): Promise<Transport> {
  if (id === undefined) return openBoard(name, ports);
  let transport: Transport | undefined;
  try {
    transport = await openBoard(name, ports);
    const found = (await new Board(transport).hello()).id;
    if (found === id) return transport;
    throw new BoardError(
      `The board on ${name} is ${found}. Plug the run's own board in, or give its port with --board.`,
    );
  } catch (error) {
    await transport?.close();
    if (!(error instanceof BoardError || error instanceof InputError) || isBoardId(name)) throw error;
    return openBoard(id, ports).catch(() => {
      throw new BoardError(`The run needs the board ${id}, which was not found. ${error.message}`);
    });
  }
}

/** Gives `board` a new transport on which the same board answers. Throws LinkLost or Interrupted if it gives up. */
export async function reconnect(board: Board, loss: LinkLost, search: Search): Promise<Identity> {
  const { id, ports, wait_s, signal } = search;
  const port = board.transport.name;
  const start_s = WALL_CLOCK.now_s();
  let [searched_s, stranger] = [start_s, ""];
  while (!signal.aborted && WALL_CLOCK.now_s() - start_s < wait_s) {
    const here = await greet(board, port, ports);
    if (here?.id === id) return here;
    if (here) stranger = ` Another board, ${here.id}, is on ${port} now.`;
    await board.transport.close();
    const searchDue_s = searched_s + Math.min(FIRST_SEARCH_S + (searched_s - start_s) / 10, RAREST_SEARCH_S);
    if (WALL_CLOCK.now_s() >= searchDue_s && !signal.aborted) {
      const elsewhere = await greet(board, id, ports);
      if (elsewhere?.id === id) return elsewhere;
      searched_s = WALL_CLOCK.now_s();
    }
    const pause_s = Math.min(FIRST_PAUSE_S + (WALL_CLOCK.now_s() - start_s) / 20, LONGEST_PAUSE_S);
    await sleep(1000 * pause_s, undefined, { signal }).catch(() => {});
  }
  if (signal.aborted) throw new Interrupted();
  throw new LinkLost(`${loss.message} It did not come back in ${formatDuration(wait_s)}.${stranger}`);
}
