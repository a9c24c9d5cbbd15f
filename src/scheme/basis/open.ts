import type { Basis, BasisParts } from "./basis.ts";
import { LocalBasis } from "./local.ts";
import { UniformBasis } from "./uniform.ts";

export function openBasis(parts: BasisParts): Basis {
  return parts.species.spec.local ? new LocalBasis(parts) : new UniformBasis(parts);
}
