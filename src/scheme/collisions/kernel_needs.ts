import type { Case, Species } from "../../case/types.ts";
import { VELOCITY_DIFFUSION } from "../../kernels/relaxation/diffusion.ts";
import { MAXWELLIAN_TERMS } from "../../kernels/relaxation/terms.ts";

/** Whether collisions or sources act on the species. */
export function relaxes({ collisions = [] }: Case, { name, source }: Species): boolean {
  return source !== undefined ||
    collisions.some(({ species, frequency }) => frequency !== 0 && species.includes(name));
}

/** The kernels that those need. */
export function relaxingOperators(
  c: Case,
  species: Species,
  symmetric: boolean,
): string[] {
  if (!relaxes(c, species)) return [];
  return [MAXWELLIAN_TERMS.name, ...symmetric ? [VELOCITY_DIFFUSION.name] : []];
}
