import { join } from 'node:path';
import { BUILT_INS } from '../../../components/built-ins.js';
import { linkOptions } from '../../../components/hubs/link-hub/settings.js';
import { TRANSPORTS } from '../../../components/hubs/transports/transports.js';
import { readTextFile } from '../../../framework/io/text-file.js';
import type { TopologyHost } from '../../../framework/topology/host.js';
import { locateInModule } from './locate.js';
import { importModule } from './modules.js';
import { packageFolder } from './package-folder.js';

/** `texts` caches the topology files by path, and may come filled from another process. */
export function createHost(texts: Record<string, string> = {}): TopologyHost {
  return {
    builtIns: BUILT_INS,
    transports: TRANSPORTS,
    linkOptions,
    shippedFolder: join(packageFolder(), 'topologies'),
    environment: process.env,
    readText: (file) => (texts[file] ??= readTextFile(file)),
    importModule,
    locateInModule,
  };
}
