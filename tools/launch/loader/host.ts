import { join } from 'node:path';
import { linkOptions } from '../../../components/hubs/transports/link-end.js';
import { localLink } from '../../../components/hubs/transports/local-link.js';
import { natsLink } from '../../../components/hubs/transports/nats-link.js';
import { tcpLink } from '../../../components/hubs/transports/tcp-link.js';
import { uartLink } from '../../../components/hubs/transports/uart-link.js';
import { udpLink } from '../../../components/hubs/transports/udp-link.js';
import * as builtIns from '../../../components/index.js';
import { isComponent } from '../../../framework/component/definition.js';
import { readTextFile } from '../../../framework/io/text-file.js';
import type { TopologyHost } from '../../../framework/topology/host.js';
import { locateInModule } from './locate.js';
import { importModule } from './modules.js';
import { packageFolder } from './package-folder.js';

/** `texts` caches the topology files by path, and may come filled from another process. */
export function createHost(texts: Record<string, string> = {}): TopologyHost {
  return {
    builtIns: Object.values<unknown>(builtIns).filter(isComponent),
    transports: { tcp: tcpLink, udp: udpLink, uart: uartLink, nats: natsLink, local: localLink },
    linkOptions,
    shippedFolder: join(packageFolder(), 'topologies'),
    environment: process.env,
    readText: (file) => (texts[file] ??= readTextFile(file)),
    importModule,
    locateInModule,
  };
}
