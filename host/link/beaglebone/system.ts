// The files through which Linux shows a BeagleBone, and what it means when one is missing.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { BoardError, InputError, messageOf } from "../../common/errors.ts";

export const BEAGLEBONE = "beaglebone";

const TREE = "sys/firmware/devicetree/base";
const DEVICES = "sys/bus/platform/devices";
/** As boards/beaglebone-linux/cellrig.dts gives it. */
const OVERLAY_VERSION = "1";
const PATIENCE_ms = 5000;

/** With CELLRIG_BEAGLEBONE_ROOT, a folder stands in for the whole file system. */
export const systemPath = (...parts: string[]): string => join(process.env.CELLRIG_BEAGLEBONE_ROOT || "/", ...parts);

export function readSetting(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8").replace(/[\n\0]$/, "");
  } catch {
    return undefined;
  }
}

export function namesIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder) : [];
}

export function systemFailure(doing: string, error: unknown): BoardError {
  const { code = "" } = error as NodeJS.ErrnoException;
  return new BoardError(
    ["EACCES", "EPERM"].includes(code)
      ? `Permission to ${doing} was denied. Only root may drive the PRUs: run cellrig with sudo.`
      : `Cannot ${doing} (${messageOf(error)}). \`dmesg | tail\` may say why.`,
  );
}

export function writeSetting(path: string, value: string): void {
  try {
    writeFileSync(path, value);
  } catch (error) {
    throw systemFailure(`write ${value} to ${path}`, error);
  }
}

/** False if it did not come true in time. */
export async function comesTrue(condition: () => boolean): Promise<boolean> {
  for (const end_ms = performance.now() + PATIENCE_ms; performance.now() < end_ms; await sleep(5)) {
    if (condition()) return true;
  }
  return condition();
}

export function isBeagleBone(): boolean {
  if (!process.env.CELLRIG_BEAGLEBONE_ROOT && !(process.platform === "linux" && process.arch === "arm")) return false;
  return (readSetting(systemPath(TREE, "compatible")) ?? "").split("\0").includes("ti,am335x-bone");
}

/** The folder of ePWM 1's pwmchip, whose number varies. */
function pwmChip(): string | undefined {
  const folder = systemPath(DEVICES, "48302200.pwm", "pwm");
  const name = namesIn(folder).find((each) => each.startsWith("pwmchip"));
  return name && join(folder, name);
}

export function checkSystem(): void {
  if (!isBeagleBone()) {
    throw new InputError(
      "--board beaglebone: this computer is not a BeagleBone Black. Run cellrig on the board itself, or use --board pru-sim.",
    );
  }
  const version = readSetting(systemPath(TREE, "chosen/overlays/cellrig"));
  if (version !== OVERLAY_VERSION) {
    throw new BoardError(
      `${version === undefined ? "cellrig's overlay is not loaded" : "The loaded overlay is of another cellrig"}, so the pins and clocks are not set up. Install it as docs/beaglebone.md says, and reboot.`,
    );
  }
  if (!pwmChip()) {
    throw new BoardError(
      "Linux did not start ePWM 1, so the pins are not set up. Another overlay may hold P8_15, P9_14, P9_16 or P9_27: see `dmesg | grep pinctrl`, and take it out of /boot/uEnv.txt.",
    );
  }
  // A PRU that reads a module with no clock gets nothing, and hangs.
  if (!existsSync(systemPath(DEVICES, "44e0d000.tscadc", "driver"))) {
    throw new BoardError("Linux did not start the ADC, so it has no clock. Run `sudo modprobe ti_am335x_tscadc`.");
  }
}

/**
 * Only Linux can start ePWM 1's clock, and it does so for a channel in use. This is the relay's channel, because even a
 * duty of 0 may pulse its pin. It is never disabled: that would freeze the counter that opens the disconnect.
 */
export async function startPwmClock(): Promise<void> {
  const chip = pwmChip() ?? "";
  // Some of BeagleBoard's kernels name it pwm-CHIP:1.
  const find = (): string | undefined => namesIn(chip).find((name) => /^pwm(-\d+:)?1$/.test(name));
  if (!find()) writeSetting(join(chip, "export"), "1");
  if (!(await comesTrue(() => find() !== undefined))) {
    throw new BoardError(`Channel 1 did not appear in ${chip}. \`dmesg | tail\` may say why.`);
  }
  const setting = (name: string): string => join(chip, find() ?? "", name);
  if (readSetting(setting("enable")) === "1") return;
  // Linux refuses a duty before there is a period, and a period below the duty.
  if (readSetting(setting("duty_cycle")) !== "0") writeSetting(setting("duty_cycle"), "0");
  writeSetting(setting("period"), "250000");
  writeSetting(setting("enable"), "1");
}
