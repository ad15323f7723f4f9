import type { Aliasing } from "../aliasing/index.js";
import { homeOf, outside, type Path, prefixAt, rebase, startsWith } from "../aliasing/path.js";
import type { Binding } from "../aliasing/paths.js";
import type { Invocation } from "../callgraph/index.js";
import type { Expression } from "../facts/code.js";
import type { Clear, Doubt } from "../interpreter/clear.js";

/** Deeper paths are not worth carrying, and recursion would make them without end. */
export const MAX_DEPTH = 5;

/** A callee's clear as its caller sees it. Undefined if it goes to a new object, or to the listener of another emitter. */
export function clearAt(aliasing: Aliasing, clear: Clear, binding: Binding | Invocation): Clear | undefined {
  const { paths, escape } = aliasing;
  const instantiate = (path: Path): Path => paths.instantiate(path, binding);
  const invocation = "site" in binding ? binding : undefined;
  const registration = invocation?.registration;
  // A listener runs for the object that it was put on.
  const isOnOwner = registration && startsWith(clear.path, registration.owner) && clear.path !== registration.owner;
  let path = isOnOwner ? rebase(clear.path, registration.owner.depth, registration.reader) : instantiate(clear.path);
  if (invocation?.isHanded && (registration ? !isOnOwner : path.root.kind === "foreign")) return undefined;
  if (path.depth > MAX_DEPTH) path = rebase(clear.path, 0, outside(prefixAt(clear.path, 0), "local"));
  const { parent } = path;
  const isNew =
    parent?.depth === 0 && (parent.root.kind === "value" || parent.root.kind === "local") && escape.isNew(parent);
  if (isNew) return undefined;

  const registrations = clear.registrations.map(({ owner, reader }) => ({ owner, reader: instantiate(reader) }));
  if (!registrations.every((one) => aliasing.mayBeRegistered(one))) return undefined;
  if (registration && !invocation.isHanded) registrations.unshift(registration);
  return {
    ...clear,
    path,
    value: valueAt(aliasing, clear.value, binding),
    chain: invocation ? { invocation, next: clear.chain } : clear.chain,
    length: clear.length + (invocation ? 1 : 0),
    registrations,
    locks: clear.locks.map(instantiate),
    spares: clear.spares && instantiate(clear.spares),
    doubts: invocation?.kind === "listener" ? withListener(clear, invocation) : clear.doubts,
  };
}

/** The argument behind a value that is a parameter, or a member of one. */
function valueAt(aliasing: Aliasing, value: Expression | undefined, binding: Binding): Expression | undefined {
  const { paths } = aliasing;
  const path = value && paths.source(value);
  if (path === undefined || homeOf(path) !== binding.fn) return value;
  const given =
    path.depth === 0 ? paths.argumentFor(path, binding) : paths.writtenValue(paths.instantiate(path, binding));
  return given === null ? undefined : (given ?? value);
}

/** One listener is a shown way to a write. That a second is registered too, and then fires, is assumed. */
function withListener({ doubts, chain }: Clear, { event }: Invocation): readonly Doubt[] {
  let doubt: Doubt | undefined = event === "untold" ? "event" : undefined;
  for (let link = chain; link && !doubt; link = link.next) if (link.invocation.kind === "listener") doubt = "listeners";
  return doubt && !doubts.includes(doubt) ? [...doubts, doubt] : doubts;
}
