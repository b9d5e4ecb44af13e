// What the supervisor starts: node-main.ts, from the bundle.

import { bundledModule, openBundle } from '../loader/own-bundle.js';

openBundle('node');
bundledModule('tools/launch/supervisor/node-main.js');
