#!/usr/bin/env node
/* global process */
import { bundledModule, openBundle } from '../dist/tools/launch/loader/own-bundle.js';

openBundle(`tprime ${process.argv[2]}`);
await bundledModule('tools/cli/main.js').main();
