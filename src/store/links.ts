import { join, relative, sep } from "node:path";

/**
 * The first symbolic link on the way from the folder `root` to `path` that leads out of `root`, or
 * nowhere. It is asked before every access, since a link may appear at any time.
 */
export function linkLeadingOut(root: string, path: string): string | undefined {
  let place = root;
  for (const name of relative(root, path).split(sep)) {
    if (name === "") return undefined;
    place = join(place, name);
    try {
      if (!Deno.lstatSync(place).isSymlink) continue;
    } catch {
      // The access itself makes what is absent, or reports why it cannot.
      return undefined;
    }
    if (!leadsInto(root, place)) return place;
  }
  return undefined;
}

function leadsInto(root: string, link: string): boolean {
  try {
    return Deno.realPathSync(link).startsWith(Deno.realPathSync(root) + sep);
  } catch {
    return false;
  }
}
