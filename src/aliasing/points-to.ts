import { append, memoize } from "../db/memo.js";
import type { Assign, Call, Constant, Expression } from "../facts/code.js";
import type { Field, Fn, Variable } from "../facts/declarations.js";
import { alternativesOf, callOf, isModuleLevel, isOwnMember, propertyOf, receiverOf } from "../facts/syntax.js";
import type { Dispatch } from "../types/dispatch.js";
import type { Types } from "../types/index.js";
import { partsOf } from "../types/type.js";
import { homeOf, inOwnTerms, isKeyed, type Path } from "./path.js";
import type { Paths } from "./paths.js";
import type { Insertion, Storage } from "./storage.js";

/** How a value got from where it was made to where it is read. */
interface Route {
  /** The object that it is read from: the `this` of `this.listeners[0]`. */
  reader?: Path;
  /** The object that it was put on, as the outermost code that did so calls it: the `bus` of `bus.on(…)`. */
  owner?: Path;
  /** Whether it was put somewhere, and is not simply declared there. */
  isStored?: boolean;
  /** The constant that it was stored under, such as an event's name. */
  topic?: { value: Constant };
  /** The `this` that `bind` gave it. */
  boundThis?: Path;
  /** The call that returned it. Objects from two calls of one factory are two objects. */
  maker?: Call;
  /** Whether it passed through a container or a place that is assigned again, and so may be one of many. */
  varies?: boolean;
}

/** Where a value comes into being. An `instance` is the `this` of `fn`, and `unknown` is where the trail ends. */
type Site = { kind: "function" | "instance"; fn: Fn } | { kind: "object"; node: Expression } | { kind: "unknown" };

export type Pointee = Site & Route;

/** A path that may give the value, or hold it `depth` containers down. */
export interface Lead extends Route {
  path: Path;
  depth: number;
}

type Change = Partial<Omit<Lead, "path">>;
const SAME: Change = {};

/** Spelled out, since V8 gives the copy that a spread makes a hidden class of its own, and searches make millions. */
function leadOn(from: Lead, path: Path, change: Change): Lead {
  const { depth, reader, owner, isStored, topic, boundThis, maker, varies } = from;
  const lead = { path, depth, reader, owner, isStored, topic, boundThis, maker, varies };
  return change === SAME ? lead : Object.assign(lead, change);
}

export interface Context {
  types: Types;
  dispatch: Dispatch;
  paths: Paths;
  storage: Storage;
}

/** A search ends with an unknown pointee after this many leads. Registrations for an event count a tenth each. */
const MAX_LEADS = 200;
/** What `a.b()` gives needs the pointees of `a.b`, which need those of `a`. */
const NESTED_SEARCHES = 2;

/** Follows a value backwards through variables, fields, parameters, results and containers, without regard to order. */
export class PointsTo {
  /** Each level asks only the level below, so that no result depends on the order of asking. */
  private readonly nested: PointsTo | undefined;

  constructor(
    readonly context: Context,
    level = NESTED_SEARCHES,
  ) {
    this.nested = level > 0 ? new PointsTo(context, level - 1) : undefined;
  }

  readonly of = memoize((path: Path): readonly Pointee[] => this.search({ path: inOwnTerms(path), depth: 0 }));

  search(start: Lead): Pointee[] {
    return new Search(this.context, this.nested).run(start);
  }
}

class Search {
  private readonly found: Pointee[] = [];
  private readonly leads: Lead[] = [];
  private readonly seen = new Map<Path, Lead[]>();
  private effort = 0;
  private isOpen = false;

  constructor(
    private readonly context: Context,
    private readonly nested: PointsTo | undefined,
  ) {}

  run(start: Lead): Pointee[] {
    this.add(start, start.path);
    for (const lead of this.leads) if (this.effort <= MAX_LEADS) this.follow(lead);
    return this.effort > MAX_LEADS ? [...this.found, { kind: "unknown" }] : this.found;
  }

  private add(from: Lead, path: Path, change: Change = SAME): void {
    const lead = leadOn(from, path, change);
    const { depth, owner, maker, topic } = lead;
    if (depth > 3) return this.end(lead, { kind: "unknown" });
    const isAlike = (other: Lead): boolean =>
      other.depth === depth && other.owner === owner && other.maker === maker && other.topic?.value === topic?.value;
    if (this.seen.get(path)?.some(isAlike)) return;
    append(this.seen, path, lead);
    if ((this.effort += topic ? 0.1 : 1) <= MAX_LEADS) this.leads.push(lead);
  }

  private to(lead: Lead, node: Expression, change?: Change): void {
    if (node.kind !== "literal" && this.effort <= MAX_LEADS)
      this.add(lead, inOwnTerms(this.context.paths.place(node)), change);
  }

  private end({ depth, reader, owner, isStored, topic, boundThis, maker, varies }: Lead, site: Site): void {
    const isNews = site.kind === "unknown" ? !this.isOpen : depth === 0;
    this.isOpen ||= site.kind === "unknown";
    if (isNews && (this.effort += 0.1) <= MAX_LEADS)
      this.found.push({ reader, owner, isStored, topic, boundThis, maker, varies, ...site });
  }

  private follow(lead: Lead): void {
    const { root, parent, step } = lead.path;
    if (parent && step) {
      if (!isKeyed(step) && typeof step.key === "string") this.member(lead, parent, step.key);
      else this.add(lead, parent, { depth: lead.depth + 1, varies: true });
    } else if (root.kind === "variable") this.variable(lead, root.variable);
    else if (root.kind === "this") this.end(lead, { kind: "instance", fn: root.fn });
    else if (root.kind === "value") this.value(lead, root.node);
  }

  private value(lead: Lead, node: Expression): void {
    const { depth } = lead;
    const alternatives = alternativesOf(node);
    if (alternatives) for (const one of alternatives) this.to(lead, one);
    else if (node.kind === "function") this.end(lead, { kind: "function", fn: node.target });
    else if (node.kind === "spread") this.to(lead, node.operand, { depth: depth + 1 });
    else if (node.kind === "call" && !node.isNew) this.result(lead, node);
    else if (node.kind !== "call" && node.kind !== "object" && node.kind !== "array" && node.kind !== "class")
      this.end(lead, { kind: "unknown" });
    else if (depth === 0) this.end(lead, { kind: "object", node });
    else if (node.kind === "array") for (const element of node.elements) this.to(lead, element, { depth: depth - 1 });
    else if (node.kind === "object") {
      for (const { name, value, omits } of node.properties) {
        const topic = lead.topic ?? (name !== undefined && depth === 1 ? { value: name } : undefined);
        this.to(lead, value, omits ? {} : { depth: depth - 1, topic, isStored: true });
      }
    } else if (node.kind === "call") for (const source of node.args) this.to(lead, source);
  }

  private result(lead: Lead, call: Call): void {
    const { paths, types } = this.context;
    const { callee, args } = call;
    const [first] = args;
    const receiver = receiverOf(call);
    if (callee.kind === "member" && callee.name === "bind")
      return this.to(lead, callee.object, { boundThis: first && paths.object(first) });
    const named = this.context.dispatch.calleesOf(call);
    const gives = named.length === 0 ? types.behaviourOf(call)?.gives : undefined;
    if (gives === "receiver" && receiver) return this.to(lead, receiver);
    if (gives === "maybe" && receiver) return this.to(lead, receiver, { depth: lead.depth + 1, varies: true });
    if (first && (gives === "argument" || gives === "promise" || (gives === "contents" && lead.depth > 0)))
      return this.to(lead, first);
    if ((gives === "copy" || gives === "heir" || gives === "cell") && lead.depth === 0)
      return this.end(lead, { kind: "object", node: call });
    if (gives === "mapped" && first?.kind === "function" && lead.depth > 0) {
      return first.target.results.forEach((result) => this.to(lead, result, { depth: lead.depth - 1 }));
    }
    if (gives === "elements" && receiver && lead.depth > 0) {
      for (const added of args)
        if (added.kind !== "function")
          for (const depth of [lead.depth, lead.depth - 1]) this.to(lead, added, { depth });
      return this.to(lead, receiver);
    }
    const fns =
      named.length > 0 || gives
        ? named
        : (this.nested?.of(paths.place(callee)) ?? []).flatMap((one) => (one.kind === "function" ? one.fn : []));
    if (fns.length === 0) this.end(lead, { kind: "unknown" });
    for (const fn of fns) {
      for (const result of fn.results) {
        const passed =
          result.kind === "this"
            ? receiver
            : result.kind === "name"
              ? args[fn.parameters.indexOf(result.variable)]
              : undefined;
        this.to(lead, passed ?? result, passed ? {} : { maker: lead.maker ?? call });
      }
    }
  }

  private variable(lead: Lead, variable: Variable): void {
    const { kind, initializer, writes, fn } = variable;
    if (kind === "parameter") this.parameter(lead, variable);
    else if (initializer) this.to(lead, initializer);
    else if (writes.length === 0) this.end(lead, { kind: "unknown" });
    const isKept = ({ fn: writer }: Expression): boolean => isModuleLevel(variable) || writer !== fn;
    for (const write of writes)
      this.to(isKept(write) ? this.stored(lead, undefined) : lead, write.value, { varies: true });
    if (lead.depth > 0) this.inserted(lead, this.context.storage.insertionsInto(variable), isKept);
  }

  private stored(lead: Lead, holder: Expression | undefined, key?: Expression): Lead {
    const { paths, types } = this.context;
    return lead.isStored
      ? lead
      : leadOn(lead, lead.path, {
          isStored: true,
          owner: holder && paths.object(holder),
          topic: key && types.constantOf(key),
        });
  }

  private inserted(lead: Lead, insertions: readonly Insertion[], isKept: (container: Expression) => boolean): void {
    for (const { container, value, depth, key } of insertions) {
      const holder = container.kind === "member" ? container.object : undefined;
      if (depth <= lead.depth)
        this.to(isKept(container) ? this.stored(lead, holder, key) : lead, value, { depth: lead.depth - depth });
    }
  }

  private parameter(lead: Lead, variable: Variable): void {
    const { dispatch, types, paths } = this.context;
    const { fn } = variable;
    const position = fn.parameters.indexOf(variable);
    const host = fn.closure?.parent?.kind === "call" ? fn.closure.parent : undefined;
    const passes = host && types.behaviourOf(host)?.passes;
    const container = host && receiverOf(host);
    if (container && passes && position === (passes === "second element" ? 1 : 0)) {
      return this.to(lead, container, passes === "promised" ? {} : { depth: lead.depth + 1, varies: true });
    }
    const mentions = dispatch.mentionsOf(fn);
    // `onOpen = this.opened.listen`: a call of `onOpen` is one of `listen` on `this.opened`.
    const calls = mentions.flatMap((mention) =>
      (callOf(mention) ? [mention] : lead.isStored ? this.otherNamesOf(mention) : []).map((name) => ({
        name,
        mention,
      })),
    );
    if (fn.kind === "setter")
      for (const { value } of this.context.storage.assignmentsOf(mentions)) this.to(lead, value);
    else if (calls.length === 0 || mentions.some((mention) => !callOf(mention))) this.end(lead, { kind: "unknown" });
    if (variable.initializer) this.to(lead, variable.initializer);
    for (const { name, mention } of calls) {
      if (this.effort > MAX_LEADS) return;
      const call = callOf(name);
      if (call === undefined) continue;
      const { args } = call;
      const receiver = call.isNew
        ? call
        : mention.kind === "member"
          ? mention.object
          : mention.kind === "this"
            ? mention
            : undefined;
      const binding = { fn, receiver: receiver && paths.object(receiver), args, isLexical: false };
      const isOwn =
        lead.owner &&
        (homeOf(lead.owner) === fn ||
          (lead.owner.root.kind === "this" && fn.kind === "arrow" && fn.parent?.kind === "constructor"));
      const owner = lead.owner && isOwn ? inOwnTerms(paths.instantiate(lead.owner, binding)) : lead.owner;
      const [first] = args;
      const topic =
        lead.topic ?? (lead.isStored && lead.varies && first && position > 0 ? types.constantOf(first) : undefined);
      const spread = args.slice(0, position + 1).find(({ kind }) => kind === "spread");
      const given = variable.isRest ? args.slice(position) : [spread ?? args[position] ?? []].flat();
      for (const node of given)
        this.to(lead, node, { owner, topic, depth: variable.isRest ? Math.max(lead.depth - 1, 0) : lead.depth });
    }
  }

  private otherNamesOf({ parent, fn }: Expression): readonly Expression[] {
    const { storage, types, dispatch } = this.context;
    if (parent?.kind === "return" && fn.kind === "getter") return dispatch.mentionsOf(fn).filter(callOf);
    const field = parent?.kind === "assign" && parent.target.kind === "member" ? parent.target : undefined;
    return field ? storage.accessesOf(types.of(field.object), field.name).filter(callOf) : [];
  }

  private member(start: Lead, holder: Path, name: string): void {
    const { paths, dispatch, storage, types } = this.context;
    const type = paths.typeOf(holder);
    const lead = start.reader ? start : leadOn(start, start.path, { reader: holder });
    const fields = dispatch.fieldsOf(type, name);
    const accesses = storage.accessesOf(type, name);
    if (fields.length === 0 && types.members.isContainer(type))
      return this.add(start, holder, { depth: start.depth + 1, varies: true });
    for (const write of storage.assignmentsOf(accesses)) this.assigned(lead, write);
    if (lead.depth > 0) this.inserted(lead, storage.insertionsAt(accesses), () => true);

    const parts = partsOf(type);
    const isNominal =
      parts.length > 0 &&
      parts.every((part) => part.kind === "class" || (part.kind === "object" && part.shape.kind === "class"));
    const objects =
      isNominal || parts.some(({ kind }) => kind === "library" || kind === "external")
        ? []
        : (this.nested?.of(holder) ?? []);
    if (objects.length > 0 && objects.every(({ kind }) => kind === "object" || kind === "instance")) {
      for (const object of objects) this.memberOfObject(lead, object, name);
      return;
    }
    for (const field of fields) this.field(lead, field);
    for (const object of objects) this.memberOfObject(lead, object, name);
    if (isNominal && accesses.length > 0) return;
    this.end(lead, { kind: "unknown" });
    // The literals that were written for this type. One that calls its namesake wraps that one, and is not what it calls.
    for (const { literal, value } of fields.some(({ shape }) => shape.kind !== "class")
      ? types.index.properties(name)
      : []) {
      const expected =
        value.kind === "function" && value.target !== homeOf(holder) ? types.expected(literal) : undefined;
      if (expected && dispatch.fieldsOf(expected, name).some((field) => fields.includes(field)))
        this.to(lead, value, { isStored: true });
    }
  }

  private assigned(lead: Lead, { target, value, fn }: Assign): void {
    const isFirst = fn.kind === "constructor" || fn.kind === "static";
    const isDeclared =
      isFirst && isOwnMember(target) && !(value.kind === "name" && value.variable.kind === "parameter");
    const from = isDeclared ? lead : this.stored(lead, target.kind === "member" ? target.object : undefined);
    this.to(from, value, { varies: lead.varies === true || !isFirst });
  }

  private field(lead: Lead, { method, getter, isDecorated }: Field): void {
    if (method) this.end(lead, { kind: "function", fn: method });
    for (const result of getter?.results ?? []) this.to(lead, result);
    // A framework fills a decorated field.
    if (isDecorated && !method) this.end(lead, { kind: "unknown" });
  }

  private memberOfObject(start: Lead, object: Pointee, name: string): void {
    if ((this.effort += 0.1) > MAX_LEADS) return;
    const { types, dispatch, storage, paths } = this.context;
    const { reader, owner, isStored, topic, varies = start.varies } = object;
    const lead =
      isStored && !start.isStored ? leadOn(start, start.path, { reader, owner, isStored, topic, varies }) : start;
    const node =
      object.kind === "object" ? object.node : object.kind === "instance" ? object.fn.closure?.parent : undefined;
    if (node?.kind === "object") {
      const value = propertyOf(node, name);
      if (value?.kind === "function" && value.target.kind === "getter")
        for (const result of value.target.results) this.to(lead, result);
      else if (value) this.to(lead, value);
      else
        for (const { value: source, omits } of node.properties)
          if (omits && !omits.includes(name)) this.add(lead, paths.member(source, name));
    } else if (object.kind === "object" || object.kind === "instance") {
      const type = object.kind === "object" ? types.of(object.node) : types.ofThis(object.fn);
      const fields = dispatch.fieldsOf(type, name, object.kind === "object");
      if (fields.length === 0) this.end(start, { kind: "unknown" });
      for (const field of fields) this.field(start, field);
      for (const write of storage.assignmentsOf(storage.accessesOf(type, name))) this.assigned(start, write);
    }
  }
}
