import { inspect } from "node:util";
import { messageOf, quoted } from "../../common/errors.ts";
import type { Answer, Controller, Measurement, SetPointSource } from "../cycle/set-points.ts";
import { checkAnswer, patienceFor, silence } from "./answer.ts";

export async function askFunction(controller: Controller, measurement: Measurement): Promise<Answer> {
  let answer: unknown;
  try {
    answer = await controller(measurement);
  } catch (cause) {
    throw new Error(`The controller threw ${quoted(messageOf(cause), 200)}.`, { cause });
  }
  return checkAnswer(answer, inspect(answer, { breakLength: Infinity }));
}

/** It runs in this thread, so it can be given up only while it awaits something. */
export function functionSource(controller: Controller, period_s: number): SetPointSource {
  let timer: NodeJS.Timeout | undefined;
  const patience_s = patienceFor(period_s);
  return {
    period_s,
    next: (measurement) =>
      new Promise((resolve, reject) => {
        clearTimeout(timer);
        timer = setTimeout(() => reject(new Error(`The controller ${silence(patience_s)}`)), 1000 * patience_s);
        askFunction(controller, measurement).then(resolve, reject);
      }),
    close: async () => clearTimeout(timer),
  };
}
