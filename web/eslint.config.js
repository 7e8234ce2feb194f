import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["page/**", "site/**"], languageOptions: { globals: globals.browser } },
  // The tests hand functions to the browser.
  {
    ignores: ["page/**", "site/**"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
