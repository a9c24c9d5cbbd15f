// [units]: what a density of 1 stands for, from which all other scales follow.
import type { Keys } from "../keys.ts";
import type { Reader } from "../shapes.ts";
import type { Rule } from "../values.ts";

export interface Units {
  /** Electrons per cubic metre. */
  density: number;
}

export const UNIT_DENSITY: Rule = {
  wanted: "the electrons per cubic metre that 1 stands for, such as 1e19",
  holds: (value) => value >= 1e-10 && value <= 1e50,
};

export function unitsReader({ section, number }: Keys): Reader<Units> {
  return section<Units>("[units]", { density: number(UNIT_DENSITY) });
}
