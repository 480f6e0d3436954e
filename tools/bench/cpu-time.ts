/** All that this process has used so far, in all its threads. */
export function cpuTime_s(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}
