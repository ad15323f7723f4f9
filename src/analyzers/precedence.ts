import type { Reference } from "../flow/reference.js";
import { contains } from "../flow/syntax.js";
import { ownerBodyOf } from "../refactorings/semantics/index.js";
import type { Facts } from "./analyzer.js";

/** Whether an earlier rule has a finding on the reference in this function, or in a callback that runs in place. */
export function isClaimed(facts: Facts, reference: Reference): boolean {
  const { body } = facts;
  return facts.claims(reference).some((read) => contains(body, read) && ownerBodyOf(facts.semantics, read) === body);
}
