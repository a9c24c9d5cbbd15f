// Settings as advice names them, so that `--set KEY=VALUE` takes them as they stand.
import type { Case } from "./types.ts";

export interface Setting {
  key: string;
  /** In TOML. */
  value: string;
}

/** A species goes by its name where that needs no quotes, and otherwise by its index. */
export function speciesKey({ species }: Pick<Case, "species">, index: number): string {
  const { name } = species[index];
  return `species.${/^\p{L}[\p{L}\d_+-]*$/u.test(name) ? name : index}`;
}

export function orderSetting(c: Case, index: number, orders: number[]): Setting {
  const isRound = orders.every((order) => order === orders[0]);
  const isShared = c.species.length === 1 && c.species[0].order === undefined;
  return {
    key: `${isShared ? "method" : speciesKey(c, index)}.order`,
    value: isRound ? `${orders[0]}` : `[${orders}]`,
  };
}

export function advise({ key, value }: Setting): string {
  return `set ${key} = ${value}`;
}
