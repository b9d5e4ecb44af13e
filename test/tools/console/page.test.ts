import { spawnSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { MARKUP, withConsole } from '../../support/console.js';
import { lacks } from '../../support/tools.js';
import { until } from '../../support/wait.js';

const executablePath = process.env.CHROMIUM ?? spawnSync('sh', ['-c', 'command -v chromium']).stdout.toString().trim();

/** How far down the plot the newest point is, from 0 to 1: the last pixel in the line's blue. */
function newestPoint(canvas) {
  const { data, width, height } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  for (let x = width - 1; x >= 0; x--) {
    for (let y = 0; y < height; y++) {
      const [red, , blue, alpha] = data.subarray(4 * (y * width + x));
      if (alpha > 100 && blue - red > 100) return y / height;
    }
  }
}

test.skipIf(lacks('chromium', executablePath !== ''))(
  'CON-7 a command sent by keyboard gives its response, its event as text, and a change in the plot',
  { timeout: 120_000 },
  async () => {
    const { url, running } = await withConsole();
    const browser = await chromium.launch({ executablePath, args: ['--disable-background-networking'] });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const problems = [];
    const origins = new Set();
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('request', (request) => origins.add(new URL(request.url()).origin));
    await page.goto(url.href);
    const shows = (selector, text) => page.locator(selector).filter({ hasText: text }).first().waitFor();
    const height = () => page.locator('#charts canvas').first().evaluate(newestPoint);
    await shows('#states li', '(tcp) up');
    await shows('#graph .edge.busy', '/s');
    const before = await until(height);

    const { keyboard } = page;
    await page.focus('#command');
    await keyboard.press('ArrowDown');
    for (let presses = 0; presses < 3; presses++) {
      if (await page.locator('#fields input:focus').count()) break;
      await keyboard.press('Tab');
    }
    await keyboard.type('lots\n');
    expect(await page.getByLabel('to', { exact: true }).evaluate((input) => input.validationMessage)).toContain(
      'a number that fits F32',
    );
    await keyboard.press('Control+A');
    await keyboard.type('90');
    await keyboard.press('Tab');
    await keyboard.type(`${MARKUP}\n`);

    await shows('#outcome', 'OK');
    await shows('#lines tr', `Turned to 90.0: ${MARKUP}`);
    await shows('#channels td.yellow', '90.0');
    await until(async () => (await height()) < before - 0.2);
    expect([
      await page.locator('#sent tr').count(),
      await page.locator('img').count(),
      await page.textContent('h1'),
    ]).toEqual([1, 0, MARKUP]);

    await page.fill('#event-filter', 'turned');
    expect(await page.locator('#lines tr').count()).toBe(1);
    await page.selectOption('#severity', { label: 'Warnings and up' });
    expect([await page.locator('#lines tr').count(), problems, [...origins]]).toEqual([0, [], [url.origin]]);

    running.signalGroup('SIGINT');
    await shows('#banner', 'The deployment does not answer');
    expect(await page.isDisabled('#send')).toBe(true);
  },
);
