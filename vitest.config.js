import os from "node:os";
import path from "node:path";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    env: { SAFELET_CACHE_DIR: path.join(os.tmpdir(), `safelet-test-cache-${os.userInfo().username}`) },
    // Most tests load the compiler, and some install the package.
    testTimeout: 180_000,
    hookTimeout: 300_000,
  },
});
