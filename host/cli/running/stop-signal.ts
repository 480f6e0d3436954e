import { EXIT_STATUS } from "../exit-status.ts";

/** SIGBREAK is Ctrl-Break on Windows. */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"];
/** One request can come as several signals: npm passes a terminal's Ctrl-C on, and systemd sends SIGHUP after SIGTERM. */
const ONE_REQUEST_MS = 500;

/** The first signal stops the rig in good order. A second ends the process, and leaves the rig to its lease. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  let first_ms: number | undefined;
  const onSignal = (): void => {
    first_ms ??= performance.now();
    if (performance.now() - first_ms > ONE_REQUEST_MS) process.exit(EXIT_STATUS.interrupted);
    stop.abort();
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  return stop.signal;
}
