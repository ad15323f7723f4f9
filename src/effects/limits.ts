/** What following one reference of one function may cost. Past a limit, the run gives a notice. */

/** The longest chain of calls. */
export const MAX_CALL_DEPTH = 150;
/** The most calls that are searched for a write. */
export const MAX_PROBES = 20_000;
/** The most events that are interpreted. */
export const MAX_STEPS = 500_000;
