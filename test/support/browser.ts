import { spawnSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { afterAll, onTestFinished, test } from 'vitest';
import { lacks } from './tools.js';

const executablePath = process.env.CHROMIUM ?? spawnSync('sh', ['-c', 'command -v chromium']).stdout.toString().trim();

export const browserTest = test.skipIf(lacks('chromium', executablePath !== ''));
let launched;
afterAll(async () => (await launched)?.close(), 60_000);

/** The tests of a file share one browser. Without a GPU, drawing straight in software is the cheaper way. */
export async function newPage(options) {
  launched ??= chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-gpu', '--disable-software-rasterizer'],
  });
  const page = await (await launched).newPage(options);
  page.setDefaultTimeout(60_000);
  onTestFinished(() => page.close());
  return page;
}
