// Compiled, never run: `is<T>()(value)` compiles only if the value's type is exactly T.
import * as runtime from "../../src/runtime/index.js";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...same: Same<Expected, Actual> extends true ? [] : [never]
) => Actual;

declare const text: string | null;
declare const count: number | undefined;
declare const flag: boolean | null | undefined;
declare const date: Date | null;
declare const either: string | number | null;
declare const anything: unknown;
declare const sure: number;
declare const callback: (() => void) | undefined;

// @ts-expect-error The check itself can fail.
is<string>()(text);

is<number | undefined>()(runtime.safeLet(text, (a) => is<string>()(a).length));
is<Date | undefined>()(
  runtime.safeLet(
    text,
    count,
    flag,
    callback,
    text,
    count,
    flag,
    either,
    sure,
    date,
    (a, b, c, d, e, f, g, h, i, j) => {
      is<[string, number, boolean, () => void, string, number, boolean, string | number, number]>()([
        a,
        b,
        c,
        d,
        e,
        f,
        g,
        h,
        i,
      ] as [typeof a, typeof b, typeof c, typeof d, typeof e, typeof f, typeof g, typeof h, typeof i]);
      return j;
    },
  ),
);
is<string | undefined>()(runtime.safeLet(text, count, (a) => a));
is<number | undefined>()(runtime.safeLet(text, count, () => sure));
is<Promise<string> | undefined>()(runtime.safeLet(text, async (a) => a));
// @ts-expect-error The block takes more values than there are.
runtime.safeLet(text, (a: string, b: number) => a + b);
// @ts-expect-error The block takes the wrong type.
runtime.safeLet(text, (a: number) => a);

export function generic<T>(value: T | null): NonNullable<T> | undefined {
  return runtime.safeLet(value, count, (present) => present);
}

is<string | number>()(
  runtime.ifLet(
    [text, count],
    (a, b) => is<string>()(a).repeat(is<number>()(b)),
    () => sure,
  ),
);
is<string | undefined>()(runtime.ifLet([text], (a) => a));

is<boolean | undefined>()(
  runtime.letChain(
    text,
    (a) => (is<string>()(a) ? date : null),
    (_, b) => is<Date>()(b).getTime() || undefined,
    (a, _, c) => a.length > is<number>()(c),
  ),
);

is<[string, number] | undefined>()(runtime.allNotNull([text, count]));
is<{ text: string; count: number } | undefined>()(runtime.allNotNull({ text, count }));
is<{ text: string; date: Date }>()(runtime.requireAllNotNull({ text, date }));
is<string>()(runtime.requireNotNull(text));

is<string | number | undefined>()(runtime.whenAnyNotNull([text, count], ([first]) => is<string | number>()(first)));

is<string | number | undefined>()(runtime.coalesce(text, count));
is<string | number>()(runtime.coalesce(text, sure, date));
is<NonNullable<unknown> | undefined>()(runtime.coalesce(anything));

is<string | undefined>()(runtime.takeIf(text, (a) => a.length > 0));
is<string | undefined>()(runtime.takeIf(either, (a) => typeof a === "string"));
is<number | undefined>()(runtime.takeUnless(either, (a) => typeof a === "string"));
is<Date | null>()(runtime.also(date, (a) => is<Date>()(a)));
is<string[]>()([text].filter(runtime.isNotNull));
