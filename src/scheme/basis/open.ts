import type { Basis, BasisParts } from "./basis.ts";
import { LocalBasis } from "./local.ts";
import { SymmetricBasis } from "./symmetric.ts";
import { UniformBasis } from "./uniform.ts";

export function openBasis(parts: BasisParts): Basis {
  const { local, symmetric } = parts.species.spec;
  return new (local ? LocalBasis : symmetric ? SymmetricBasis : UniformBasis)(parts);
}
