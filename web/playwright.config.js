import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "tests",
  testIgnore: "deployed/**",
  fullyParallel: true,
  forbidOnly: Boolean(process.env.CI),
  workers: 2,
  reporter: "list",
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: { screenshot: "only-on-failure" },
  projects: [
    { name: "chromium", use: { launchOptions: { executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" } } },
    {
      name: "firefox",
      testMatch: ["dialog*", "details", "approval-page*", "sign-in"].map((name) => `${name}.spec.js`),
      // These need a virtual authenticator.
      grepInvert: /@passkey/,
      // An ordinary Firefox, which is driven over WebDriver BiDi. Playwright 1.66 sends it a command that Firefox 157 lacks.
      use: { browserName: "firefox", channel: "moz-firefox", launchOptions: { executablePath: process.env.FIREFOX ?? "/usr/bin/firefox-esr" } },
    },
  ],
});
