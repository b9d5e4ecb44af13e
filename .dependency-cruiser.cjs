/** Top to bottom: a layer imports only those after it. */
const layers = ['tools', 'deployments', 'components', 'framework', 'config'];
const frameworkLayers = [
  'simulation',
  'runtime',
  'topology',
  'component',
  'io',
  'format',
  'codec',
  'types',
  'containers',
];

const downwardOnly = (names, root) =>
  names.slice(1).map((name, above) => ({
    name: `${name}-imports-point-down`,
    severity: 'error',
    from: { path: `^${root}${name}/` },
    to: { path: `^${root}(${names.slice(0, above + 1).join('|')})/` },
  }));

module.exports = {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'imports-resolve', severity: 'error', from: {}, to: { couldNotResolve: true } },
    ...downwardOnly(layers, ''),
    ...downwardOnly(frameworkLayers, 'framework/'),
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
