import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Forms that save a line at the reader's expense. */
const BENT_FORMS = {
  SequenceExpression: 'Write each expression as a statement of its own.',
  'ObjectExpression > SpreadElement > ObjectExpression': 'List these properties in the outer object.',
  ':matches(ArrayExpression, CallExpression) > SpreadElement > ArrayExpression': 'List these items directly.',
  'SpreadElement > TSAsExpression > ArrayExpression': 'List these items directly.',
  'AssignmentExpression[left.type="ArrayPattern"]': 'Assign one thing to a line.',
  'VariableDeclarator[id.type="ArrayPattern"][init.type="ArrayExpression"]': 'Declare one thing to a line.',
  'CallExpression > ConditionalExpression.callee': 'Choose between the calls with if and else.',
};

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  {
    rules: {
      'no-duplicate-imports': ['error', { includeExports: false }],
      'no-multi-assign': 'error',
      'no-restricted-syntax': [
        'error',
        ...Object.entries(BENT_FORMS).map(([selector, message]) => ({ selector, message })),
      ],
    },
  },
  {
    files: ['**/*.ts'],
    ignores: ['test/**', '*.config.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      // `return refuse(why)` is how a handler leaves early.
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-meaningless-void-operator': 'off',
      // Indexing a fixed-size array within checked bounds needs it.
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
  { files: ['test/**/*.ts', '*.config.ts'], extends: [tseslint.configs.recommended] },
);
