// A case is plain JSON data with the keys of the case file, so a resolved case is itself a case.
// Each section's type stands beside its keys and its rules, in sections/.
import type { Applied } from "./sections/applied.ts";
import type { Collisions } from "./sections/collisions.ts";
import type { Domain } from "./sections/domain.ts";
import type { BasisPlacement, Expansion } from "./sections/expansion.ts";
import type { Fields } from "./sections/fields.ts";
import type { Method, Scheme } from "./sections/method.ts";
import type { Output } from "./sections/output.ts";
import type { Species } from "./sections/species.ts";
import type { Time } from "./sections/time.ts";
import type { Units } from "./sections/units.ts";

export type { Domain, Expansion, Fields, Output, Scheme, Species, Time };
export type { Profile } from "./formula.ts";
export type { Basis, Filter } from "./sections/expansion.ts";
export type { Maxwellian } from "./sections/maxwellian.ts";

/** A checked case. What depends on the plasma's own scales may still be left open. */
export interface Case {
  /** What messages call the case: its file, or the name of a shipped case. */
  name: string;
  constants: Record<string, number>;
  units?: Units;
  domain: Domain;
  species: Species[];
  collisions?: Collisions[];
  fields: Fields;
  applied?: Applied;
  method: Method;
  time: Time;
  output: Output;
}

export type ResolvedSpecies = Species & Expansion & BasisPlacement;

/** A case with every choice made. */
export interface ResolvedCase extends Case {
  species: ResolvedSpecies[];
  method: Scheme;
}
