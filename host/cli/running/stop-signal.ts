/** The first signal stops the rig in good order. A second ends the process, and leaves the rig to its lease. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    let first_ms = 0;
    process.on(name, () => {
      // npm passes a terminal's Ctrl-C on, so one keystroke can arrive twice.
      if (stop.signal.aborted && performance.now() - first_ms > 500) process.exit(130);
      first_ms = performance.now();
      stop.abort();
    });
  }
  return stop.signal;
}
