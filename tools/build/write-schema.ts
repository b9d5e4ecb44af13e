// A step of the package's own build: the schema that editors read, which no command has to run for.

import { writeFileSync } from 'node:fs';
import { topologySchema } from '../describe/json-schema.js';
import { createHost } from '../launch/loader/host.js';

const schema = await topologySchema(createHost());
writeFileSync(new URL('../../topology.schema.json', import.meta.url), JSON.stringify(schema));
