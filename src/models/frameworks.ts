import type { Fn } from "../facts/declarations.js";
import type { Behaviour, Model } from "./behaviour.js";

// A framework is a writer that has no code in view. What it does is spelled out as closures that are given to two
// globals: a component's markup by `project/components`, and JSX's `ref={…}` by `facts/lowering`.
const STAND_INS: Model = {
  __unmount: { timing: "once later", role: "unmount" },
  __event: { timing: "later", role: "event" },
};

const VUE: Model = {
  "onUnmounted onBeforeUnmount onScopeDispose onDeactivated": { timing: "once later", cleansUp: "callback" },
  "onMounted onBeforeMount": { timing: "once later", isHook: true },
  "ref shallowRef useTemplateRef": { gives: "cell" },
  nextTick: { timing: "once later", isImminent: true },
};

export const FRAMEWORKS: Readonly<Record<string, Model>> = {
  "react preact/hooks preact/compat": {
    "useEffect useLayoutEffect useInsertionEffect": { timing: "later", cleansUp: "result" },
    "useRef createRef": { gives: "cell" },
    useCallback: { gives: "argument" },
    useMemo: { timing: "in place" },
  },
  vue: VUE,
  svelte: {
    onDestroy: { timing: "once later", cleansUp: "callback" },
    onMount: { timing: "once later", cleansUp: "result" },
  },
};

/** Runes, and the functions that Nuxt and its like import by themselves. */
export const FRAMEWORK_GLOBALS: Model = { ...STAND_INS, ...VUE, $effect: { timing: "later", cleansUp: "result" } };

/** The methods that a framework calls on a class component when it goes. */
export const UNMOUNT_METHODS: readonly string[] = ["componentWillUnmount"];

/** What a function stands for, if it is one that the framework runs in place of code. */
export function frameworkRoleOf({ closure }: Fn): Behaviour["role"] {
  const callee = closure?.parent?.kind === "call" ? closure.parent.callee : undefined;
  return callee?.kind === "name" && callee.variable.kind === "global"
    ? STAND_INS[callee.variable.name]?.role
    : undefined;
}
