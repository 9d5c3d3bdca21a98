import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["bundle", "types", "test-results", ".next"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" } },
  { files: ["app/**"], languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
  {
    files: ["tests/**", "*.js"],
    languageOptions: { globals: globals.node },
    // Playwright reads a fixture's needs from its first parameter, which may be `{}`.
    rules: { "no-empty-pattern": ["error", { allowObjectPatternsAsParameters: true }] },
  },
];
