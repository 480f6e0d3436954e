// Why a port cannot be opened, with the remedy. docs/serial.md lists these messages.
import { statSync } from "node:fs";
import { BoardError, InputError, messageOf, quoted } from "../common/errors.ts";

const FIND = "`cellrig boards` lists the ports.";

export class PortBusy extends BoardError {}

const missing = (path: string): InputError =>
  new InputError(`There is no port ${quoted(path, 300)}. Plug the board in, and check the name: ${FIND}`);

export const notSerial = (path: string, what = "a device"): InputError =>
  new InputError(`${path} is ${what}, and not a serial port. ${FIND}`);

const forbidden = (path: string): BoardError =>
  new BoardError(
    `Permission to open ${path} was denied. Join the group that \`ls -lL\` shows for it, on Debian with \`sudo usermod -aG dialout $USER\`, then log in again.`,
  );

/** Looks before opening, so that nothing is ever written to a file. Windows's ports have no path to look at. */
export function checkPortPath(path: string): void {
  if (process.platform === "win32") return;
  let stats: ReturnType<typeof statSync>;
  try {
    stats = statSync(path);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === "EACCES" ? forbidden(path) : missing(path);
  }
  if (!stats.isCharacterDevice()) throw notSerial(path, stats.isDirectory() ? "a folder" : "a file");
}

/** serialport gives no error codes, only the C library's words or its own for Windows. */
export function openFailure(path: string, error: unknown): Error {
  const cause = messageOf(error).replace(path, "");
  if (/Cannot lock port|resource busy|Access denied/i.test(cause)) {
    return new PortBusy(
      `The port ${path} is busy: another program has it open. Stop that one first; it may be another cellrig, a serial monitor or ModemManager.`,
    );
  }
  if (/Permission denied|not permitted/i.test(cause)) return forbidden(path);
  if (/No such (file|device)|File not found/i.test(cause)) return missing(path);
  if (/Inappropriate ioctl/i.test(cause)) return notSerial(path);
  return new BoardError(`Cannot open ${path} (${messageOf(error)}). Unplug the adapter and plug it in again.`);
}
