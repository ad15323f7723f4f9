import { beforeAll, expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { folder } from "../project/support.js";

const vue = (code) => `<script setup lang="ts">
import { nextTick, onBeforeUnmount, onMounted, ref } from "vue";
const box = ref<HTMLVideoElement>();
${code}
</script>
<template><video ref="box" /></template>`;

const svelte = (code, markup = "<input bind:this={box} />") => `<script lang="ts">
import { onMount, tick, untrack } from "svelte";
import Field from "./Field.svelte";
${code}
</script>
${markup}`;

const react = (flag, hook = "") => `import { useEffect, useRef } from "react";
import { useMounted, useSetting } from "hooks";
${hook}
export function Search() {
  const box = useRef<HTMLInputElement>(null);
  const flag = ${flag};
  const load = async () => { await fetch("/"); if (flag()) box.current!.focus(); };
  return <input ref={box} onClick={load} />;
}`;

const composable = (type, caller = "") => `import { ref, type Ref } from "vue";
export async function useFocus(box: Ref<${type} | undefined>) {
  if (!box.value) return;
  await fetch("/");
  box.value.focus();
}
${caller}`;

const widget = (calls) => `export function Widget() {
  this.onkey = null;
  this.press = () => { if (this.onkey) setTimeout(() => this.onkey()); };
}
${calls}`;

const LATE = 'async function load() { if (!box) return; await fetch("/"); box.focus(); }';
const listening = (event) =>
  vue(`onMounted(() => { if (box.value) box.value.addEventListener("${event}", () => box.value!.focus()); });`);

/** Each file, and the rule and confidence of its finding. */
const CASES = [
  [
    "tick-checked.vue",
    vue("async function f() { if (!box.value) return; await nextTick(); box.value.focus(); }"),
    "after-await medium",
  ],
  ["tick-of-library.vue", vue("async function f() { await nextTick(); box.value!.focus(); }"), "assertion medium"],
  ["app/tick-unchecked.vue", vue("async function f() { await nextTick(); box.value!.focus(); }"), "assertion low"],
  [
    "tick-then-wait.vue",
    vue('async function f() { if (!box.value) return; await nextTick(); await fetch("/"); box.value.focus(); }'),
    "after-await medium",
  ],
  [
    "app/tick-then.svelte",
    svelte("let box: HTMLElement; function f() { tick().then(() => box.focus()); }"),
    "assertion low",
  ],
  [
    "app/tick-of-mounting.vue",
    vue("onMounted(async () => { if (!box.value) return; await nextTick(); box.value.focus(); });"),
    "after-await low",
  ],
  [
    "app/tick-of-clean-up.vue",
    vue("onBeforeUnmount(() => { nextTick(() => box.value!.blur()); });"),
    "assertion medium",
  ],
  [
    "listener-kept.vue",
    vue('const fit = () => box.value!.focus(); onMounted(() => { window.addEventListener("resize", fit); });'),
    "assertion medium",
  ],
  [
    "listener-handed-on.vue",
    vue(
      'const fit = () => box.value!.focus(); onMounted(() => { window.addEventListener("resize", fit); }); keep(fit);',
    ),
    "assertion low",
  ],
  [
    "guarded-by-other.svelte",
    svelte(
      'let box: HTMLElement, tip: HTMLElement | undefined; async function f() { await fetch("/"); if (tip) box.focus(); }',
      "<p bind:this={box}><b bind:this={tip} /></p>",
    ),
    undefined,
  ],
  [
    "store-update.svelte",
    svelte(
      'import type { Writable } from "svelte/store"; export let ids: Writable<string>; let box: HTMLElement | undefined; function f() { if (box) ids.update(() => box!.id); }',
    ),
    undefined,
  ],
  ["event-of-user.vue", listening("click"), "in-callback low"],
  ["event-of-loading.vue", listening("loadedmetadata"), "in-callback high"],
  [
    "tick-and-click.svelte",
    svelte(
      "let file: File | null; async function f() { if (!file) return; await tick(); file.text(); }",
      "<a onclick={() => (file = null)}>x</a>",
    ),
    "after-await low",
  ],
  [
    "clean-up.svelte",
    svelte("let box: HTMLElement | undefined; $effect(() => { if (box) return () => box!.blur(); });"),
    "in-callback low",
  ],
  [
    "untracked.svelte",
    svelte("let box: HTMLElement | undefined; function f() { if (box) untrack(() => box!.blur()); }"),
    undefined,
  ],
  [
    "mounted-once.svelte",
    svelte(
      'let cache: Cache | undefined; onMount(async () => { cache = await caches.open("").catch(() => undefined) ?? undefined; if (!cache) return; await fetch("/"); cache.keys(); cache = undefined; });',
      "",
    ),
    undefined,
  ],
  ["hook.svelte", svelte("let box: HTMLElement = $state(); onMount(() => box.focus());"), undefined],
  [
    "declared.svelte",
    svelte('let box: HTMLElement = $state(); fetch("/").then(() => box.focus());'),
    "assertion medium",
  ],
  [
    "child-element.svelte",
    svelte(`let box: HTMLElement | undefined; ${LATE}`, "<Field bind:box />"),
    "after-await medium",
  ],
  ["child-value.svelte", svelte(`let box: { focus(): void } | undefined; ${LATE}`, "<Field bind:box />"), undefined],
  ["given-element.ts", composable("HTMLElement"), "after-await medium"],
  ["given-value.ts", composable("{ focus(): void }"), undefined],
  ["given-unattached.ts", composable("HTMLElement", "void useFocus(ref(document.body));"), undefined],
  ["flag-of-library.tsx", react("useMounted()"), "assertion low"],
  [
    "flag-of-hook.tsx",
    react("useAlive()", "function useAlive() { const cell = store(); useEffect(() => cell.end); return cell.get; }"),
    "assertion low",
  ],
  ["constructor-function.js", widget("new Widget();"), undefined],
  [
    "plain-function.js",
    widget("new Widget(); export const host = {}; Widget.call(host); setTimeout(Widget); Widget();"),
    "in-callback high",
  ],
  ["flag-of-setting.tsx", react('useSetting("focus")'), "assertion medium"],
];

let findings;
beforeAll(async () => {
  const compilerOptions = { strict: true, module: "preserve", jsx: "preserve", allowJs: true, types: [] };
  const cwd = folder({
    ...Object.fromEntries(CASES),
    "app/package.json": JSON.stringify({ scripts: { dev: "vite" } }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  ({ findings } = await analyze({ cwd, cache: false, minConfidence: "low" }));
});

it.each(CASES)("grades %s", (name, _, expected) => {
  const found = findings.filter(({ file, rule }) => file === name && rule.startsWith("stale-"));
  expect(found.map(({ rule, confidence }) => `${rule} ${confidence}`)).toEqual(expected ? [`stale-${expected}`] : []);
});
