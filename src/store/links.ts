import { join, relative, sep } from "node:path";

/** Finds the symbolic links that lead out of a folder. A link may appear at any time. */
export class LinkGuard {
  #realRoot?: string;

  constructor(private readonly root: string) {}

  /** The first on the way to `path`, which lies in the root, that leads out of it or nowhere. */
  linkLeadingOut(path: string): string | undefined {
    const { root } = this;
    const realRoot = this.#realRoot ??= realPath(root);
    if (realRoot === undefined || path === root) return undefined;
    // Most paths exist and pass no link, which one call shows.
    if (realPath(path) === realRoot + path.slice(root.length)) return undefined;
    let place = root;
    for (const name of relative(root, path).split(sep)) {
      place = join(place, name);
      try {
        if (!Deno.lstatSync(place).isSymlink) continue;
      } catch {
        // The access itself makes what is absent, or reports why it cannot.
        return undefined;
      }
      if (!realPath(place)?.startsWith(realRoot + sep)) return place;
    }
    return undefined;
  }
}

function realPath(path: string): string | undefined {
  try {
    return Deno.realPathSync(path);
  } catch {
    return undefined;
  }
}
