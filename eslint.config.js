import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noCycles } from './scripts/cycle-rule.js';
import { layers } from './scripts/layer-rule.js';

export default defineConfig(
  // Frozen releases stay as they were, whatever the rules become.
  { ignores: ['dist', '.scratch', 'test/package/releases'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: ['error', 'smart'], 'prefer-const': 'error', curly: ['error', 'multi-line'] },
  },
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { ringwire: { rules: { layers, 'no-cycles': noCycles } } },
    rules: {
      'ringwire/layers': 'error',
      'ringwire/no-cycles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
      // With noUncheckedIndexedAccess, `!` is how a loop says that its index is in range.
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
  // Queries hold expressions and expressions hold queries, so SQL's parser and analyser recurse across files.
  { files: ['src/sql/**/*.ts'], rules: { 'ringwire/no-cycles': 'off' } },
);
