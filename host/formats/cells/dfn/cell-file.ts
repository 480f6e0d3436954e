import * as z from "zod";
import { readJson } from "../../documents/document.ts";
import { refuse } from "../../documents/schema-parts.ts";
import { type Cell, cellFields, namedAfter, withDefaults } from "../cell.ts";
import { nameplateOf } from "./nameplate.ts";
import { type Dfn, dfnSchema, flawOf } from "./parameters.ts";

export type DfnCell = Cell & { dfn: Dfn };

export const dfnCellFile = z
  .strictObject({ ...cellFields, capacity_Ah: z.number().min(1e-6).max(1000).optional(), dfn: dfnSchema })
  .transform(({ format, description, source, ...file }, context) => {
    const flaw = flawOf(file.dfn);
    if (flaw) return refuse(context, flaw.message, ["dfn", flaw.part, flaw.key]);
    const nameplate = nameplateOf(file.dfn);
    return withDefaults({ ...nameplate, ...file, capacity_Ah: file.capacity_Ah ?? nameplate.capacity_Ah }, context);
  });

export const readDfnCell = (path: string): DfnCell => namedAfter(path, readJson(path, dfnCellFile));
