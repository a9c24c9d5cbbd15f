// Every limit of a run follows from its --node-timeout.

/** Well above the pauses that a busy machine or a network survives. */
export const NODE_TIMEOUT_SECONDS = 30;
/** Nodes speak once a second. */
export const SHORTEST_TIMEOUT_SECONDS = 2;
/** How long to wait for a server and for nodes. */
export const WAIT_SECONDS = 300;

/** In seconds. */
export interface TimeLimits {
  /** For a node or a run to be silent. */
  silence: number;
  /** For a store to leave an operation unanswered. It outlasts the retries of a bucket. */
  store: number;
  /** For a node to do nothing at all, and for a stop to come no nearer. */
  standstill: number;
  /** For the servers to be away. It outlasts a silence, so that a lost node is noticed first. */
  outage: number;
}

export function timeLimits(timeoutSeconds = NODE_TIMEOUT_SECONDS): TimeLimits {
  return {
    silence: timeoutSeconds,
    store: 4 * timeoutSeconds,
    standstill: 10 * timeoutSeconds,
    outage: Math.max(120, 4 * timeoutSeconds),
  };
}
