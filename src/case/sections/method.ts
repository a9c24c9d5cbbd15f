// [method]: the numerical scheme.
import { choice, type Keys } from "../keys.ts";
import type { Report } from "../report.ts";
import { optional, type Reader } from "../shapes.ts";
import { NOT_NEGATIVE, readFlag } from "../values.ts";
import {
  completeExpansion,
  type DraftExpansion,
  type Expansion,
  expansionReaders,
} from "./expansion.ts";

/** The settings that all species share. */
export interface Scheme {
  convection: "polynomial" | "hll";
  /** Order of the differences in space: 4 or 6 for "polynomial", 2 for "hll". */
  space_order: number;
  /** For "hll" only. */
  integrator?: "euler" | "rk2" | "rk3";
  maxwell: "explicit" | "implicit";
  /** Decay rate of the shortest wave on the grid; for "polynomial" only. */
  grid_damping?: number;
  /** The same for E, under Ampere's law. */
  field_damping?: number;
  /** Whether the residual of Gauss's law is diffused away. */
  gauss_cleaning: boolean;
}

export type Method = Partial<Scheme & Expansion>;

export type DraftMethod = Partial<Scheme> & DraftExpansion;

export function methodReader(keys: Keys): Reader<DraftMethod> {
  return keys.section<DraftMethod>("[method]", {
    ...expansionReaders(keys),
    convection: optional(choice("polynomial", "hll")),
    space_order: optional(keys.number()),
    integrator: optional(choice("euler", "rk2", "rk3")),
    maxwell: optional(choice("explicit", "implicit")),
    grid_damping: optional(keys.number(NOT_NEGATIVE)),
    field_damping: optional(keys.number(NOT_NEGATIVE)),
    gauss_cleaning: optional(readFlag),
  });
}

export function completeMethod(method: DraftMethod, velocities: number, report: Report): Method {
  const convection = method.convection ?? "polynomial";
  const orders = convection === "hll" ? [2] : [4, 6];
  if (method.space_order !== undefined && !orders.includes(method.space_order)) {
    report(
      ["space_order"],
      `must be ${orders.join(" or ")} with convection = "${convection}", not ${method.space_order}`,
    );
  }
  const owners = { integrator: "hll", grid_damping: "polynomial", field_damping: "polynomial" };
  for (const [key, owner] of Object.entries(owners)) {
    if (method[key as keyof typeof owners] !== undefined && convection !== owner) {
      report([key], `applies only with method.convection = "${owner}"; set that, or remove it`);
    }
  }
  return completeExpansion(method, velocities, report);
}
