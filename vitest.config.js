import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Most tests load the compiler, and some install the package.
    testTimeout: 180_000,
    hookTimeout: 300_000,
  },
});
