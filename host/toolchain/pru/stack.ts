// The most stack that a PRU program can use, from its machine code: the deepest path through its calls.

interface Routine {
  /** All that it ever takes from the stack pointer. GCC gives each frame back before it returns. */
  frame_bytes: number;
  callees: Set<string>;
}

/** Instructions whose first operand is not one that they write. */
const READS_FIRST = /^(sb[bc]o|xout|qb|jmp|loop)/;

/** The function that each label is in. GCC leaves some labels inside functions. */
function ownersOf(listing: string): Map<string, string> {
  const functions = new Set(Array.from(listing.matchAll(/^[\da-f]+ .{6}F \.text\t.* (\S+)$/gm), ([, name]) => name));
  const owners = new Map<string, string>();
  let owner = "";
  for (const [, label = ""] of listing.matchAll(/^[\da-f]+ <(.+)>:$/gm)) {
    if (functions.has(label)) owner = label;
    owners.set(label, owner);
  }
  return owners;
}

function readRoutines(listing: string): Map<string, Routine> {
  const routines = new Map<string, Routine>();
  const owners = ownersOf(listing);
  const constants = new Map<string, number>();
  let [name, routine]: [string, Routine | undefined] = ["", undefined];
  for (const line of listing.split("\n")) {
    const label = /^[\da-f]+ <(.+)>:$/.exec(line)?.[1];
    if (label && owners.get(label) === label) {
      [name, routine] = [label, { frame_bytes: 0, callees: new Set() }];
      routines.set(name, routine);
    }
    const [, , mnemonic, operands = ""] = line.split("\t").map((part) => part.trim());
    if (!routine || !mnemonic) continue;
    const unbounded = (): never => {
      throw new Error(`The stack of ${name} has no bound: ${mnemonic} ${operands}`);
    };
    const [first = "", second = "", third = ""] = operands.split(", ");
    const target = owners.get(/<([^+>]+)/.exec(first)?.[1] ?? "");
    if (/^(call|jal|jmp|qb)/.test(mnemonic)) {
      if (mnemonic === "call" || target !== name) routine.callees.add(target ?? unbounded());
    } else if (/^sp\b/.test(first) && !READS_FIRST.test(mnemonic)) {
      const bytes = /^\d+$/.test(third) ? Number(third) : constants.get(third);
      if (mnemonic === "sub" && second === "sp") routine.frame_bytes += bytes ?? unbounded();
      else if (!(mnemonic === "add" && second === "sp") && name !== "_start") unbounded();
    }
    // A large frame's size is loaded just before it is used.
    constants.clear();
    if (mnemonic === "ldi") constants.set(first, Number(second));
  }
  return routines;
}

/** `listing` is what `objdump -dt` prints. Throws for code that is recursive or jumps through a register. */
export function stackBound(listing: string): number {
  const routines = readRoutines(listing);
  const depths = new Map<string, number>();
  const depthOf = (name: string, callers: string[]): number => {
    const routine = routines.get(name);
    if (!routine || callers.includes(name))
      throw new Error(`The stack has no bound: ${[...callers, name].join(" → ")}`);
    const below = (callee: string): number => depths.get(callee) ?? depthOf(callee, [...callers, name]);
    const depth = routine.frame_bytes + Math.max(0, ...[...routine.callees].map(below));
    depths.set(name, depth);
    return depth;
  };
  return depthOf("_start", []);
}
