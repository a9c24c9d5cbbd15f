// [applied]: fields and a current that are given, not solved for.
import type { Profile } from "../formula.ts";
import { type Keys, threeComponents } from "../keys.ts";
import { AXES, type Report } from "../report.ts";
import { optional, type Reader } from "../shapes.ts";
import { DIMENSIONS_NEEDED, type Fields } from "./fields.ts";
import type { Method } from "./method.ts";

/** Three components each, as formulas of position and time. */
export interface Applied {
  E?: Profile[];
  B?: Profile[];
  /** Added to Ampere's law. */
  current?: Profile[];
}

const NEEDED = { ...DIMENSIONS_NEEDED, current: DIMENSIONS_NEEDED.E };
const NAMES = ["E", "B", "current"] as const;

export function appliedReader({ section, evolving }: Keys): Reader<Applied> {
  const vector = optional(threeComponents(evolving()));
  return section<Applied>("[applied]", { E: vector, B: vector, current: vector });
}

/** Whether a list of components is there, and is not all zero. */
export function isGiven(components?: Profile[]): components is Profile[] {
  return components?.some((component) => component !== 0) ?? false;
}

export function appliedVelocityDimensions(applied: Applied = {}): number {
  return Math.max(
    1,
    ...NAMES.flatMap((name) =>
      NEEDED[name].filter((_, axis) => (applied[name]?.[axis] ?? 0) !== 0)
    ),
  );
}

export function checkApplied(
  applied: Applied = {},
  { model }: Fields,
  velocities: number,
  report: Report,
): void {
  for (const name of NAMES) {
    applied[name]?.forEach((component, axis) => {
      const needed = NEEDED[name][axis];
      if (component === 0 || velocities >= needed) return;
      report(
        [name],
        `has a component along ${AXES[axis]}, which needs ${needed} velocity dimensions; ` +
          `make it 0, or set domain.velocity_dimensions = ${needed}`,
      );
    });
  }
  if (isGiven(applied.current) && model !== "maxwell" && model !== "ampere") {
    report(
      ["current"],
      `enters Ampere's law, which the "${model}" model does not solve; remove it, or set ` +
        'fields.model = "maxwell" or "ampere"',
    );
  }
}

/** What a plasma with no fields of its own cannot have. `report` takes paths from the top of the case. */
export function checkNoFields(fields: Fields, method: Method, report: Report): void {
  if (fields.model !== "none") return;
  if (isGiven(fields.E)) {
    report(["fields", "E"], 'is the plasma\'s own field, which "none" lacks; make it applied.E');
  }
  if (fields.cancel_mean_current) {
    report(["fields", "cancel_mean_current"], 'has no effect under "none"; remove it');
  }
  if (method.field_damping) {
    report(["method", "field_damping"], 'has nothing to damp under "none"; remove it');
  }
  if (method.gauss_cleaning) {
    report(["method", "gauss_cleaning"], 'has nothing to clean under "none"; remove it');
  }
}

/** Whether the plasma makes fields of its own. */
export function hasOwnFields({ fields }: { fields: Pick<Fields, "model"> }): boolean {
  return fields.model !== "none";
}
