import { expect, it } from "vitest";
import { stackBound } from "../../../../host/toolchain/pru/stack.ts";

const listing = (routines: Record<string, string[]>) =>
  Object.entries({ _start: ["ldi sp, 8192", "jmp 20000010 <main>"], ...routines })
    .flatMap(([name, lines]) => [
      `20000000 l     ${name.startsWith("L") ? " " : "F"} .text\t00000010 ${name}`,
      `20000000 <${name}>:`,
      ...lines.map((line) => `20000000:\t00000000 \t${line.replace(" ", "\t")}`),
    ])
    .join("\n");

it("takes the deepest path, through calls, tail calls and large frames", () => {
  const routines = {
    main: ["sub sp, sp, 12", "sbbo ra.b2, sp, 0, 10", "call 1 <wide>", "call 2 <deep>", "qba 3 <main+0x4>"],
    LSIGN1: ["qbbc 3 <main+0x8>, r1, 7", "jmp 3 <LSIGN1>"],
    wide: ["sub sp, sp, 200", "add sp, sp, 200", "ret"],
    deep: ["sub sp, sp, 8", "qbeq 4 <large>, r1, 0", "ret"],
    large: ["ldi r5, 300", "sub sp, sp, r5", "ret"],
    unused: ["sub sp, sp, 255"],
  };
  expect(stackBound(listing(routines))).toBe(320);
});

it.each([
  [{ main: ["call 1 <main>"] }],
  [{ main: ["call 1 <other>"], other: ["jmp 2 <main>"] }],
  [{ main: ["jmp r14.w0"] }],
  [{ main: ["call r14.w0"] }],
  [{ main: ["sub sp, sp, r14"] }],
  [{ main: ["mov sp, r14"] }],
])("gives no bound for %j", (routines) => {
  expect(() => stackBound(listing(routines))).toThrow(/no bound/);
});
