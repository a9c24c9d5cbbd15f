import { InputError } from "../errors.ts";
import type { Attributes } from "./types.ts";

/** What this version writes. It reads and resumes every earlier format. */
export const FORMAT_VERSION = 2;

/** Refuses what a later version wrote, whose meaning this one cannot know. */
export function checkFormat(location: string, attributes: Partial<Attributes> | undefined): void {
  if (attributes?.larmor_version === undefined) return;
  if (Number(attributes.format_version) > FORMAT_VERSION) {
    throw new InputError(
      `${location} has store format ${attributes.format_version}, which is newer than the ` +
        `format ${FORMAT_VERSION} that this version of Larmor knows; install a newer version`,
    );
  }
}
