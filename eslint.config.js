import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** Data goes one way: each layer imports only from those after it. */
const LAYERS = [
  "cli",
  "lsp",
  "eslint",
  "watch",
  "api",
  "reporters",
  "gate",
  "fixer",
  "analyzers",
  "refactorings",
  "dataflow",
  "interference",
  "summaries",
  "interpreter",
  "callgraph",
  "aliasing",
  "types",
  "models",
  "facts",
  "flow",
  "project",
  "db",
  "config",
  "runtime",
];

const layering = LAYERS.slice(1).map((layer, index) => ({
  files: [`src/${layer}/**/*.ts`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${LAYERS.slice(0, index + 1).join("|")})/`,
            message: "A layer imports only from the layers below it; see docs/architecture.md.",
          },
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ["dist", "fixtures"] },
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  layering,
);
