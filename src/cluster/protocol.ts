/** Raise it with any change to the records, the packets or the order of a step's messages. */
export const PROTOCOL = 2;

/** The key-value bucket of nodes and runs. */
export const BUCKET = "larmor";

/** Subjects and keys hold only these random words, never a user's text. */
export function randomId(): string {
  return crypto.randomUUID().replaceAll("-", "").slice(-16);
}

/** Where one rank listens. The generation keeps a given-up node from being heard. */
export function linkSubject(run: string, generation: number, rank: number): string {
  return `larmor.link.${run}.${generation}.${rank}`;
}
