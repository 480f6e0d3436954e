import type { Arena, Floats } from "./arena.ts";
import { Network } from "./network.ts";
import type { Random } from "./random.ts";

/** A network that Adam trains, and the target copy that slowly follows it. */
export class Learner {
  readonly online: Network;
  readonly target: Network;
  readonly #moments: Floats;

  constructor(
    readonly arena: Arena,
    sizes: readonly number[],
    rows: number,
    random: Random,
  ) {
    this.online = new Network(arena, sizes, rows);
    this.target = new Network(arena, sizes, rows);
    this.#moments = arena.allocate(2 * this.online.parameters.count);
    this.online.randomize(random);
    arena.view(this.target.parameters).set(arena.view(this.online.parameters));
  }

  /** Down the loss whose slopes are in `online.outputSlopes`. Steps are counted from 1. */
  descend(rate: number, step: number): void {
    const { parameters, gradient } = this.online;
    this.online.backward("gradient");
    this.arena.loops.adam(parameters.address, gradient.address, this.#moments.address, parameters.count, rate, step);
  }

  follow(share: number): void {
    const { address, count } = this.online.parameters;
    this.arena.loops.blend(this.target.parameters.address, address, count, share);
  }

  /** Views of all that lasts from one update to the next. */
  get arrays(): Float32Array[] {
    return [this.online.parameters, this.target.parameters, this.#moments].map((block) => this.arena.view(block));
  }
}
