// Each table goes from top to bottom. A folder imports only those in later rows, and none beside it in its own.
const LAYERS = {
  '': [['tools'], ['deployments'], ['components'], ['framework'], ['config']],
  'tools/': [
    ['bench', 'reference'],
    ['cli'],
    ['ground'],
    ['testing', 'build', 'scaffold', 'console'],
    ['recording'],
    ['launch'],
    ['describe'],
  ],
  'components/': [['hubs'], ['services'], ['drivers', 'framing'], ['os'], ['common']],
  'framework/': [
    ['simulation'],
    ['runtime'],
    ['topology'],
    ['dictionary'],
    ['component'],
    ['io'],
    ['format'],
    ['codec'],
    ['types'],
    ['containers'],
  ],
};

const downwardOnly = (root, rows) =>
  rows.flatMap((row, index) =>
    row.map((folder) => {
      const allowed = [folder, ...rows.slice(index + 1).flat()];
      const layered = root === '' ? `(${rows.flat().join('|')})/` : '';
      return {
        name: `${root}${folder}-imports-point-down`,
        severity: 'error',
        from: { path: `^${root}${folder}/` },
        to: { path: `^${root}${layered}`, pathNot: `^${root}(${allowed.join('|')})/` },
      };
    }),
  );

/** A file that is in no row would escape the rules above. */
const everyFileInARow = (root, rows) => ({
  name: `${root}holds-only-its-layers`,
  severity: 'error',
  from: {},
  to: { path: `^${root}`, pathNot: `^${root}((${rows.flat().join('|')})/|(index|built-ins)\\.ts$)` },
});

module.exports = {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    // Node's own internal modules are not files.
    { name: 'imports-resolve', severity: 'error', from: {}, to: { couldNotResolve: true, pathNot: '^internal/' } },
    ...Object.entries(LAYERS).flatMap(([root, rows]) => downwardOnly(root, rows)),
    ...['tools/', 'components/', 'framework/'].map((root) => everyFileInARow(root, LAYERS[root])),
    {
      name: 'only-deployments-use-the-entry-point',
      severity: 'error',
      from: { pathNot: '^(deployments|tools/bench)/' },
      to: { path: '^index\\.ts$' },
    },
    {
      name: 'public-framework-api-only',
      severity: 'error',
      from: { path: '^(components|deployments)/' },
      to: { path: '^framework/', pathNot: '^framework/((containers|io)/)?index\\.ts$' },
    },
    {
      name: 'framework-opens-no-socket',
      severity: 'error',
      from: { path: '^framework/' },
      to: { dependencyTypes: ['core'], path: '^(node:)?(net|dgram|tls|http|https|http2|dns|child_process)$' },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
