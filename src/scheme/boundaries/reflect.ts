import type { GhostRule } from "./rule.ts";

/** A mirror turns the normal velocity round: the odd orders along it, and a local basis' centre. */
export const reflect: GhostRule = (_, { indices, spec }, { axis }) => {
  const odd = Int32Array.from(indices.exponent[axis].keys())
    .filter((entry) => indices.exponent[axis][entry] % 2 === 1);
  if (!spec.local && spec.centre[axis] !== 0) throw new Error("a mirror needs a basis about zero");
  return ({ ghosts }) => {
    for (const ghost of ghosts) {
      ghost.negate(odd);
      if (spec.local) ghost.setCentre(axis, -ghost.centre(axis));
    }
  };
};
