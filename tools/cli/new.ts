import { showStep } from './output/progress.js';
import { printWritten } from './output/written.js';

export async function newProject(folder: string): Promise<void> {
  const written = (await import('../scaffold/scaffold.js')).newProject(folder, showStep);
  const quoted = /^[\w./-]+$/.test(folder) ? folder : `'${folder.replaceAll("'", "'\\''")}'`;
  printWritten(written, '', 'Next:', `  cd ${quoted}`, '  npm install', '  npm test', '  npm start');
}

export async function newComponent(name: string): Promise<void> {
  const { written, type, exported, file } = (await import('../scaffold/scaffold.js')).newComponent(name);
  const instance = exported[0]!.toLowerCase() + exported.slice(1);
  printWritten(
    written,
    '',
    'To run it, add these to your topology:',
    'components:',
    `  - ./components/${file}.ts`,
    'instances:',
    `  ${instance}: { type: ${type} }`,
    'connections:',
    `  - timer.tick -> ${instance}.run`,
  );
}
