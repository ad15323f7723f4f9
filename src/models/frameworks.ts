import type { Fn } from "../facts/declarations.js";
import type { Behaviour, Model } from "./behaviour.js";

// A framework is a writer that has no code in view. What it does is spelled out as closures that are given to these
// globals: a component's markup by `project/components`, and JSX's `ref={…}` by `facts/lowering`.
const STAND_INS: Model = {
  __unmount: { timing: "once later", role: "unmount" },
  __supposedUnmount: { timing: "once later", role: "unmount", isSupposed: true },
  __event: { timing: "later", role: "event" },
};

const VUE: Model = {
  "onUnmounted onBeforeUnmount onScopeDispose onDeactivated": { timing: "once later", cleansUp: "callback" },
  onUnmounted: { isAfterRemoval: true },
  "onMounted onBeforeMount": { timing: "once later", isHook: true },
  "ref shallowRef useTemplateRef": { gives: "cell" },
  nextTick: { timing: "once later", isImminent: true },
};

export const FRAMEWORKS: Readonly<Record<string, Model>> = {
  "react preact/hooks preact/compat": {
    "useEffect useLayoutEffect useInsertionEffect": { timing: "later", cleansUp: "result" },
    useEffect: { isAfterRemoval: true },
    "useRef createRef": { gives: "cell" },
    useCallback: { gives: "argument" },
    useMemo: { timing: "in place" },
  },
  vue: VUE,
  svelte: {
    onDestroy: { timing: "once later", cleansUp: "callback" },
    onMount: { timing: "once later", cleansUp: "result" },
    tick: { isImminent: true },
    untrack: { timing: "in place" },
  },
  "svelte/store": { "Writable.update": { timing: "in place" } },
};

/** Runes, and the functions that Nuxt and its like import by themselves. */
export const FRAMEWORK_GLOBALS: Model = { ...STAND_INS, ...VUE, $effect: { timing: "later", cleansUp: "result" } };

/** The methods that a framework calls on a class component when it goes. */
export const UNMOUNT_METHODS: readonly string[] = ["componentWillUnmount"];

/** The events that an element still gets once it is out of the document, since it goes on loading or playing. */
export const DETACHED_EVENTS: ReadonlySet<unknown> = new Set(
  "load error abort loadedmetadata loadeddata canplay canplaythrough progress seeked timeupdate pause ended".split(" "),
);

function standInOf({ closure }: Fn): Behaviour | undefined {
  const callee = closure?.parent?.kind === "call" ? closure.parent.callee : undefined;
  return callee?.kind === "name" && callee.variable.kind === "global" ? STAND_INS[callee.variable.name] : undefined;
}

/** What a function stands for, if it is one that the framework runs in place of code. */
export const frameworkRoleOf = (fn: Fn): Behaviour["role"] => standInOf(fn)?.role;

/** Whether a function stands for the going of an element. */
export const isRemoval = (fn: Fn): boolean => frameworkRoleOf(fn) === "unmount";

/** Whether a function stands for the going of an element that only a type speaks of. */
export const isSupposedRemoval = (fn: Fn): boolean => standInOf(fn)?.isSupposed === true;
