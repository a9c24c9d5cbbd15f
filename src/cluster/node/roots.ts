import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError } from "../../errors.ts";

/** Throws an InputError unless the store lies under one of the folders or s3:// prefixes. */
export function checkUnderRoots(location: string, roots: readonly string[], flag = "--out"): void {
  if (roots.some((root) => contains(root, location))) return;
  throw new InputError(
    `${location} is not under ${roots.join(" or ")}, where the node may read and write; ` +
      `choose another ${flag}, or start the node with --allow`,
  );
}

function contains(root: string, location: string): boolean {
  if (isAddress(root) || isAddress(location)) {
    const [outer, inner] = [root, location].map((text) => text.replace(/\/+$/, "").split("/"));
    return isAddress(root) && !inner.some((part) => part === "." || part === "..") &&
      outer.every((part, index) => part === inner[index]);
  }
  const [outer, inner] = [root, location].map((path) => followLinks(resolve(path)));
  if (outer === undefined || inner === undefined) return false;
  const path = relative(outer, inner);
  return path.split(sep)[0] !== ".." && !isAbsolute(path);
}

function isAddress(location: string): boolean {
  return /^[a-z][a-z0-9+.-]+:\/\//i.test(location);
}

/** The real place of a path whose end may not exist yet; nothing behind a dangling link. */
function followLinks(path: string): string | undefined {
  try {
    return Deno.realPathSync(path);
  } catch {
    if (path === dirname(path) || exists(path)) return undefined;
    const parent = followLinks(dirname(path));
    return parent && join(parent, basename(path));
  }
}

function exists(path: string): boolean {
  try {
    Deno.lstatSync(path);
    return true;
  } catch {
    return false;
  }
}
