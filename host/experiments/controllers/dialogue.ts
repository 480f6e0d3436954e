// JSON lines with a child process. Answers carry no mark of their question, so only one question is ever open:
// an answer can then belong to no other, and nothing queues up behind a slow controller.
import type { Readable, Writable } from "node:stream";
import { quoted } from "../../common/errors.ts";
import { ANSWERS, silence } from "./answer.ts";
import type { Child } from "./child.ts";

/** Also of all that is sent between two answers, and of questions that were answered without being read. */
const LONGEST_LINE = 65536;
const STDERR = "Print anything else to standard error.";

export interface Reply {
  value: unknown;
  line: string;
}

export class Dialogue {
  #open?: { resolve(reply: Reply): void; reject(error: Error): void; timer: NodeJS.Timeout };
  #begun = false;
  #hasAnswered = false;
  #unread = "";
  #ending?: string;
  #failure?: Error;

  constructor(
    private readonly child: Child,
    private readonly questions: Writable,
    private readonly answers: Readable,
  ) {
    answers.setEncoding("utf8").on("data", (text: string) => {
      this.#unread += text;
      this.#read();
    });
    child.handle.once("close", (status, signal) => {
      this.#ending = signal ? `was ended by ${signal}` : `ended with status ${status}`;
      this.#read();
    });
  }

  /** `advice` is for a controller that stays silent for `patience_s` by the wall clock. */
  ask(question: object, patience_s: number, advice?: string): Promise<Reply> {
    if (this.#open) throw new Error("a question is already open");
    if (this.questions.writableLength > LONGEST_LINE)
      this.#fail("answers without reading its input. Read one line, then answer it.");
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => {
      const giveUp = () => this.#fail(silence(patience_s, advice));
      this.#open = { resolve, reject, timer: setTimeout(giveUp, patience_s * 1000) };
      this.#begun = true;
      this.questions.write(`${JSON.stringify(question)}\n`);
      this.#read();
    });
  }

  async close(): Promise<void> {
    const inGoodOrder = !this.#failure && !this.#open;
    this.#settle()?.reject(new Error("The controller was stopped before it answered."));
    // What it prints as it ends is no answer, but a closed pipe would break it.
    this.answers.removeAllListeners("data").resume();
    this.questions.end();
    await this.child.stop(inGoodOrder);
  }

  #read(): void {
    if (this.#failure) return;
    const end = this.#unread.lastIndexOf("\n");
    if (this.#unread.length > LONGEST_LINE) {
      this.#fail(`sent over ${LONGEST_LINE} characters for one answer. Answer with one line, ${ANSWERS}. ${STDERR}`);
    } else if (this.#begun) {
      const whole = this.#ending ? this.#unread : this.#unread.slice(0, end + 1);
      const lines = whole.split("\n").flatMap((line) => line.trim() || []);
      if (lines.length > 0) {
        this.#unread = this.#unread.slice(whole.length);
        this.#take(lines);
      }
      if (!this.#ending) return;
      const when = this.#hasAnswered
        ? 'before the run did. To end the run, answer {"done": true}.'
        : "before its first answer. Check the command, and see any message of its own above.";
      this.#fail(`${this.#ending} ${when}`);
    }
  }

  #take(lines: string[]): void {
    for (const line of lines) {
      let value: unknown;
      try {
        value = JSON.parse(line);
      } catch {
        this.#fail(`printed ${quoted(line, 100)}, which is not JSON. Answer ${ANSWERS}. ${STDERR}`);
        return;
      }
      const open = this.#settle();
      if (!open) {
        this.#fail(`printed ${quoted(line, 100)} unasked. Answer each line with exactly one. ${STDERR}`);
        return;
      }
      this.#hasAnswered = true;
      open.resolve({ value, line });
    }
  }

  #settle() {
    const open = this.#open;
    this.#open = undefined;
    clearTimeout(open?.timer);
    return open;
  }

  #fail(problem: string): void {
    this.#failure ??= new Error(`The controller ${problem}`);
    // A flood then fills the pipe and stops there.
    this.answers.pause();
    this.#unread = "";
    this.#settle()?.reject(this.#failure);
  }
}
