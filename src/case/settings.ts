// Settings as advice names them, so that `--set KEY=VALUE` takes them as they stand.
import type { Case } from "./types.ts";

export interface Setting {
  key: string;
  /** In TOML. */
  value: string;
}

/** A species goes by its name where that needs no quotes, and otherwise by its index. */
export function speciesKey({ species }: { species: { name: string }[] }, index: number): string {
  const { name } = species[index];
  return `species.${/^[A-Za-z_][\w-]*$/.test(name) ? name : index}`;
}

/** In [method] if that is all the same, as it is for a lone species that does not set the key. */
export function expansionKey(c: Case, index: number, key: "order" | "basis"): string {
  const isShared = c.species.length === 1 && c.species[0][key] === undefined;
  return `${isShared ? "method" : speciesKey(c, index)}.${key}`;
}

export function orderSetting(c: Case, index: number, orders: number[]): Setting {
  const isRound = orders.every((order) => order === orders[0]);
  const value = isRound ? `${orders[0]}` : `[${orders.join(", ")}]`;
  return { key: expansionKey(c, index, "order"), value };
}

export function advise(reason: string, { key, value }: Setting): string {
  return `${reason}; set ${key} = ${value}`;
}
