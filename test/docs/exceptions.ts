// Every way in which the test departs from the letter of the manual, but for the stand-ins of stand-ins.ts.
// An entry that no longer applies fails the test.

export const NOT_RUN: [command: RegExp, reason: string][] = [
  [/^npm (run )?test\b/, "It is what runs this test"],
  [
    /^npm (link|pack|install)\b/,
    "It changes the computer; test/release/install.release.ts runs it in a folder of its own",
  ],
  [/^npm run bench\b/, "It takes minutes, and its peers come from a registry"],
  [/^sudo dtc\b/, "It writes to a BeagleBone's /lib/firmware; test/boards compiles the overlay"],
  [/^tools\/pru-toolchain\.sh$/, "It builds a compiler for minutes; .ci/run runs it"],
];

/** Commands of a minute or more get a smaller budget. */
export const SMALLER: [command: RegExp, option: string][] = [
  [/^cellrig train charge\b/, "--steps 1000"],
  [/^cellrig train design\b/, "--steps 300"],
];

/** Blocks that are neither commands nor whole files, by how they start. */
export const EXCERPTS: [start: string, reason: string][] = [
  ['{\n  "abi"', "A kernel's manifest lives inside its .wasm file"],
  ["enable_uboot_overlays", "Lines for a BeagleBone's boot loader"],
];

/** These run in `npm test`, and all the others in `npm run test:release`. */
export const QUICK = [
  "README.md",
  "docs/conventions.md",
  "docs/tables.md",
  "docs/spectrum-files.md",
  "docs/cycler-files.md",
  "docs/simulate.md",
  "docs/library.md",
  "docs/eis.md",
  "docs/faults.md",
];
