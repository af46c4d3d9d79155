import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// A folder of src/ may import the folders before it, and guard/.
const LAYERS = ['config', 'store', 'keys', 'directory', 'tokens', 'oidc', 'pages', 'admin', 'server', 'testing', 'cli'];

/** Refuses each specifier that matches, in `import`, `export … from`, `import()` and import types. */
function forbidImports(folder, bans) {
  const nodes = 'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration, ImportExpression, TSImportType';
  const selectors = bans.map(({ pattern, message }) => ({
    selector: `:matches(${nodes})[source.value=/${pattern.replaceAll('/', '\\u002F')}/]`,
    message,
  }));
  return { files: [`src/${folder}/**/*.ts`], rules: { 'no-restricted-syntax': ['error', ...selectors] } };
}

function layer(folder, index) {
  const later = LAYERS.slice(index + 1);
  const bans = [];
  if (later.length > 0) {
    bans.push({
      pattern: `^(\\.\\./)+(${later.join('|')})/`,
      message: `${folder}/ may not import ${later.join(', ')}. Move the shared part to an earlier folder.`,
    });
  }
  if (folder !== 'oidc') bans.push({ pattern: '^oidc-provider($|/)', message: 'Only oidc/ imports oidc-provider.' });
  return forbidImports(folder, bans);
}

const BROWSER_FILES = ['assets/**/*.js', 'examples/spa/public/**/*.js'];

export default defineConfig(
  globalIgnores(['dist', 'coverage', 'data', 'examples/**/bin', 'examples/**/obj']),
  { linterOptions: { noInlineConfig: true } },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      'max-lines': ['error', 300],
      'no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      'no-warning-comments': 'error',
      'prefer-const': 'error',
    },
  },
  { ignores: BROWSER_FILES, languageOptions: { globals: globals.nodeBuiltin } },
  { files: BROWSER_FILES, languageOptions: { globals: globals.browser } },
  {
    files: ['test/**/*.js'],
    languageOptions: { globals: globals.jest },
    rules: {
      'no-restricted-properties': [
        'error',
        ...['describe', 'it', 'test'].flatMap((object) => ['only', 'skip'].map((property) => ({ object, property }))),
      ],
    },
  },
  // These suites hand functions to a browser to run.
  { files: ['test/system/**/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      'no-console': 'error',
    },
  },
  LAYERS.map(layer),
  forbidImports('guard', [
    { pattern: '^(?!jose($|/)|\\./(?!\\.\\.))', message: 'guard/ imports nothing but jose and its own files.' },
  ]),
);
