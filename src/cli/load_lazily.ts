/**
 * Imports a file, given relative to this folder. Before it starts, Deno reads every file that a
 * literal `import("…")` can reach, used or not; it cannot follow a computed address.
 */
export function loadLazily<Module>(path: string): Promise<Module> {
  return import(new URL(path, import.meta.url).href);
}
