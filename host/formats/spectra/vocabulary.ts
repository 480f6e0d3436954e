import { parseStated, type StatedColumn, type Vocabulary, withStated } from "../tables/stated-columns.ts";
import type { Table } from "../tables/table.ts";
import { MEANINGS } from "./columns.ts";

export const SPECTRUM_VOCABULARY: Vocabulary = {
  meanings: MEANINGS,
  usage: "f, re, im, -im, mod, phase or -phase, such as f/kHz,re/mohm,-im/mohm",
  whole: 3,
};

export const parseColumns = (text = ""): StatedColumn[] => parseStated(text, SPECTRUM_VOCABULARY);
export const withHeadings = (table: Table, stated: StatedColumn[]): Table =>
  withStated(table, stated, SPECTRUM_VOCABULARY);
