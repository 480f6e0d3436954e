// Loads a kernel into a board's RAM, over the link.
import { Command, MAX_PAYLOAD_BYTES, Refusal } from "../../assembly/firmware/protocol.ts";
import { BoardError, InputError } from "../common/errors.ts";
import { sha256 } from "../common/sha256.ts";
import type { Board } from "../link/board.ts";
import { unpackWords } from "../link/framing.ts";
import type { Identity } from "../link/identity.ts";
import { kernelImage } from "../toolchain/image.ts";
import type { Kernel } from "../toolchain/kernel.ts";

/** Builds `kernel` for a board with an open session, loads it, and has the board confirm it. Returns the image's size. */
export async function putKernel(board: Board, { kind, kernelHash }: Identity, kernel: Kernel): Promise<number> {
  const subject = `The board on ${board.transport.name}`;
  const image = await kernelImage(kernel, kind).catch((error: unknown) => {
    if (!(error instanceof InputError) || kind === "beaglebone" || kernelHash === kernel.hash) throw error;
    throw new InputError(
      `${subject} does not hold the kernel ${kernel.name}, and it cannot be built for that board here. ${error.message} A .uf2 file that was built elsewhere can be flashed without a compiler.`,
    );
  });
  await loadImage(board, image);
  if ((await board.hello()).kernelHash === kernel.hash) return image.length;
  throw new BoardError(`${subject} took the kernel ${kernel.name}, but reports another. Restart it, and try again.`);
}

export async function loadImage(board: Board, image: Uint8Array): Promise<void> {
  const send = async (command: Command, words: number[]): Promise<void> => {
    const { refusal } = await board.command(command, 0, words);
    if (refusal === Refusal.None) return;
    throw new BoardError(
      `The board on ${board.transport.name} did not take the kernel (${Refusal[refusal] ?? refusal}). Put this version's firmware on it with \`cellrig flash eis --board DRIVE\`.`,
    );
  };
  await send(Command.LoadBegin, [image.length]);
  const chunkBytes = MAX_PAYLOAD_BYTES - 4;
  for (let at = 0; at < image.length; at += chunkBytes) {
    await send(Command.LoadData, unpackWords(image.subarray(at, at + chunkBytes)));
  }
  await send(Command.LoadEnd, unpackWords(Buffer.from(sha256(image), "hex")));
}
