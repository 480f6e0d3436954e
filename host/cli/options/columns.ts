import { Option } from "commander";

export const columnsOption = (byPlace = "f/kHz,re/mohm,-im/mohm", byName = "Zi=-im/ohm"): Option =>
  new Option(
    "--columns <LIST>",
    `what a table's columns hold, where it does not say: by place (${byPlace}) or by name (${byName})`,
  );
