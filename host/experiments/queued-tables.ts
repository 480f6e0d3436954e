// A run's tables. Rows that came in one exchange with the board go out in one write.

import type { RunFolder } from "../runs/run-folder.ts";
import type { CsvValue } from "../runs/tables/csv-line.ts";

const MOST_WAITING_ROWS = 1000;

interface Table {
  keys: string[];
  waiting: CsvValue[][];
  append(...rows: CsvValue[][]): void;
}

export class QueuedTables {
  readonly #tables = new Map<string, Table>();

  /** Every write goes through `withFolder`, which deals with its failure. */
  constructor(readonly withFolder: (action: (folder: RunFolder) => void) => void) {}

  /** `labels` is asked once a file, and maps each key of the rows to its column's heading. */
  add(file: string, labels: () => Record<string, string>, row: Record<string, CsvValue>): void {
    const table = this.#tables.get(file) ?? this.#open(file, labels());
    const count = table.waiting.push(table.keys.map((key) => row[key]));
    // After the next request has gone to the board, so that the two work at once.
    if (count === 1) setImmediate(() => this.#flush(table));
    else if (count === MOST_WAITING_ROWS) this.#flush(table);
  }

  flush(): void {
    for (const table of this.#tables.values()) this.#flush(table);
  }

  #open(file: string, labels: Record<string, string>): Table {
    const table: Table = { keys: Object.keys(labels), waiting: [], append: () => {} };
    this.withFolder((folder) => Object.assign(table, folder.table(file, Object.values(labels))));
    this.#tables.set(file, table);
    return table;
  }

  #flush(table: Table): void {
    if (table.waiting.length > 0) this.withFolder(() => table.append(...table.waiting.splice(0)));
  }
}
