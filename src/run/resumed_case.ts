import type { Case, Output, ResolvedCase } from "../case/types.ts";
import { InputError } from "../errors.ts";
import { caseDifferences, type Difference, listDifferences } from "./case_differences.ts";

/** The settings that leave the meaning of the state, and the arrays of the store, as they are. */
const MAY_CHANGE = new RegExp(
  "^(time\\.\\w+|output\\.(every|checkpoint_every|checkpoint_minutes)|" +
    "method\\.(grid_damping|field_damping|gauss_cleaning)|species\\.\\d+\\.filter(\\.\\w+)?)$",
);

/**
 * Fills what `c` leaves open with what the stored run chose, so that a later end, or a later
 * version with other defaults, changes nothing else.
 */
export function withStoredChoices(c: Case, stored: ResolvedCase): Case {
  const isAlike = c.species.length === stored.species.length &&
    c.domain.velocity_dimensions === stored.domain.velocity_dimensions;
  if (!isAlike) return c;
  const method = { ...c.method };
  method.convection ??= stored.method.convection;
  method.maxwell ??= stored.method.maxwell;
  if (method.convection === stored.method.convection) {
    const { space_order, integrator, grid_damping, field_damping, gauss_cleaning } = stored.method;
    method.space_order ??= space_order;
    method.gauss_cleaning ??= gauss_cleaning;
    if (integrator !== undefined) method.integrator ??= integrator;
    if (grid_damping !== undefined) method.grid_damping ??= grid_damping;
    if (field_damping !== undefined) method.field_damping ??= field_damping;
  }
  const species = c.species.map((own, index) => {
    const chosen = stored.species[index];
    const { order, orders } = [own, method, chosen].find((one) => one.order !== undefined)!;
    const asked = own.basis ?? method.basis ?? chosen.basis;
    // "auto" resolves to "symmetric" for a species that starts in that basis.
    const basis = asked === "auto" && chosen.basis === "symmetric" ? chosen.basis : asked;
    const expansion = { order, ...orders && { orders }, basis };
    if (basis !== chosen.basis) return { ...own, ...expansion };
    // Having no filter is never a default, so a case that stops asking for that wants one.
    const filter = own.filter ?? method.filter ?? (chosen.filter || undefined);
    if (basis === "symmetric") {
      const isPlaced = own.velocity_range || own.basis_temperature || own.basis_velocity;
      return {
        ...own,
        ...expansion,
        filter,
        ...!isPlaced && { velocity_range: chosen.velocity_range },
      };
    }
    return {
      ...own,
      ...expansion,
      filter,
      basis_velocity: own.basis_velocity ?? chosen.basis_velocity,
      basis_temperature: own.basis_temperature ?? chosen.basis_temperature,
    };
  });
  return { ...c, method, species, output: withStoredRanges(c.output, stored.output) };
}

/** Where a store from before `velocity_range` has none, the key is left undefined. */
function withStoredRanges(output: Output, stored: Output): Output {
  if (String(output.marginals) !== String(stored.marginals)) return output;
  const [own, chosen] = [output.velocity_range, stored.velocity_range];
  const isByName = own && chosen && !Array.isArray(own) && !Array.isArray(chosen);
  return { ...output, velocity_range: isByName ? { ...chosen, ...own } : own ?? chosen };
}

function settingDifferences(stored: ResolvedCase, c: ResolvedCase): Difference[] {
  const comparable = ({ name: _, ...tables }: Case): object => ({
    ...tables,
    // Each species has its own resolved copy of these.
    method: { ...tables.method, order: null, orders: null, basis: null, filter: null },
    output: { precision: "float64", compression: false, ...tables.output },
  });
  return caseDifferences(comparable(stored), comparable(c));
}

/** The accepted differences, for the store's record. */
export function changedSettings(stored: ResolvedCase, c: ResolvedCase): Difference[] {
  return settingDifferences(stored, c).filter(({ key }) => MAY_CHANGE.test(key));
}

/** Refuses a case that is not a continuation of the stored run, by naming the differences. */
export function checkResumable(stored: ResolvedCase, c: ResolvedCase, location: string): void {
  const refused = settingDifferences(stored, c).filter(({ key }) => !MAY_CHANGE.test(key));
  if (refused.length === 0) return;
  throw new InputError(
    `${c.name}: cannot resume the run in ${location}, which is of a different case:\n` +
      `${
        listDifferences(refused)
      }\nA resume may change the end, the time step, the output times and ` +
      "the filter. For another method or a finer grid, begin a new store from this one with " +
      "--from; or start again with --overwrite.",
  );
}
