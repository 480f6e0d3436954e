/** The names of a run's `status` are among them. */
export const EXIT_STATUS = { complete: 0, bug: 1, badInput: 2, faulted: 3, interrupted: 130 } as const;
