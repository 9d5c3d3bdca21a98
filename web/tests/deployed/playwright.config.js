// These tests are started by tests/stack, which deploys a stack and says in the environment how to reach it.
import { defineConfig } from "@playwright/test";

import local from "../../playwright.config.js";

export default defineConfig({
  ...local,
  projects: undefined,
  testDir: ".",
  testIgnore: [],
  outputDir: "../../test-results",
  use: {
    ...local.use,
    proxy: { server: process.env.PROXY },
    launchOptions: {
      ...local.projects[0].use.launchOptions,
      args: [`--ignore-certificate-errors-spki-list=${process.env.CERTIFICATE_KEY}`],
    },
  },
});
