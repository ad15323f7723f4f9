// Models are data: what built-ins, libraries and frameworks do. They apply only to code without a body in the
// repository, and are found by where that code comes from. A function of the project is read, whatever its name.

/** When a function runs a callback: before it returns, or afterwards, and whether more than once. */
export type Timing = "in place" | "for each" | "once later" | "later";

export interface Behaviour {
  timing?: Timing;
  /** What its callback gets: an element of the receiver, or the value that the receiver promises. */
  passes?: "element" | "second element" | "promised";
  /**
   * Its result: the `receiver` itself, an `element` of it or `maybe` one, a container with the same `elements`, the
   * `mapped` results of its callback, the first `argument`, a `copy` or an `heir` of that, a container of that one's `contents`, or a new `cell` for one value.
   */
  gives?:
    | "receiver"
    | "element"
    | "maybe"
    | "elements"
    | "mapped"
    | "argument"
    | "copy"
    | "heir"
    | "contents"
    | "promise"
    | "present"
    | "cell";
  /** Whether its first argument is a key of the receiver, or the name of an event. */
  isKeyed?: true;
  /** The position of the first argument that it puts into its receiver. */
  storesFrom?: number;
  /** What it takes out of its receiver: the `entry` under its key, all `entries`, or some of its `elements`. */
  removes?: "entry" | "entries" | "elements";
  /** How it changes its first argument. */
  writes?: "merge" | "set" | "delete";
  /** Whether it tells that its receiver has an entry. */
  testsEntry?: true;
  /** Its part in the life of a listener. `notifies` runs the subscribers' method of its own name. */
  event?: "listens" | "subscribes" | "emits" | "notifies" | "aborts" | "unlistens";
  /** Whose timer, subscription or task it ends. */
  cancels?: "argument" | "receiver";
  /** What it runs through, and so the generator that it resumes. */
  iterates?: "argument" | "receiver";
  /** Whether it gives another result each time. */
  consumes?: true;
  /** Whether it throws on common input, or `never` does, or `always` ends the run. */
  throws?: "often" | "never" | "always";
  /** Whether its callback takes the errors of the promise that it is called on. */
  catches?: true;
  /** What it shows of its values: it `returns` only if they hold, or its result is `truthy` or `falsy`, or its `callback` runs. */
  proves?: "returns" | "truthy" | "falsy" | "callback";
  /** Whether it waits for a lock or gives one back, or runs its callback while no other runs. */
  lock?: "acquires" | "releases" | "serializes";
  /** Whether its callback is a test or a hook, each of which starts when the one before it is over. */
  isTestStep?: true;
  /** What a framework runs when the component goes: the `callback`, or the function that is its `result`. */
  cleansUp?: "callback" | "result";
  /** Whether a framework runs its callback only while the component is there. */
  isHook?: true;
  /** Whether its clean-up runs only once the component's refs have been cleared. */
  isAfterRemoval?: true;
  /** Whether its callback runs, or its promise settles, right after the update that is under way. */
  isImminent?: true;
  /** What its callback stands for: an element's going, or an event in markup. */
  role?: "unmount" | "event";
  /** Whether only a type suggests that there is such an element. */
  isSupposed?: true;
}

/** Behaviours by name. A key lists several names with spaces between them. */
export type Model = Readonly<Record<string, Behaviour>>;

export function tableOf(model: Model): ReadonlyMap<string, Behaviour> {
  const table = new Map<string, Behaviour>();
  for (const [names, behaviour] of Object.entries(model)) {
    for (const name of names.split(" ")) table.set(name, { ...table.get(name), ...behaviour });
  }
  return table;
}
