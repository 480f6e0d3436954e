import { Board } from "../link/board.ts";
import type { Identity } from "../link/identity.ts";
import type { Transport } from "../link/transport.ts";

/** Asks what is there, which changes nothing on a board, and closes the transport. */
export const helloOnce = (transport: Transport): Promise<Identity> =>
  new Board(transport).hello().finally(() => transport.close());
