import { expect, onTestFinished } from 'vitest';
import { NO_GRAPH } from '../../../tools/console/members.js';
import { servePage } from '../../../tools/console/page-server.js';
import { PlaybackView } from '../../../tools/console/playback/view.js';
import { LocalView } from '../../../tools/console/view.js';
import { browserTest, newPage } from '../../support/browser.js';
import { MARKUP, consoleOf, described, eventually, withConsole } from '../../support/console.js';
import { opened, twoNodeRun } from '../../support/scripted-recording.js';

/** Laying out a graph is most of what a page costs. */
const BARE = { ...NO_GRAPH, name: 'Bare', nodes: ['payload'], channels: [], commands: [] };

/** Opens the console of a topology that is not running. */
async function pageOf(description, viewport = { width: 1440, height: 900 }) {
  const { url, sample } = await consoleOf(description);
  const page = await newPage({ viewport });
  await page.goto(url.href);
  if (description.instances.length > 0) await page.waitForSelector('#graph[aria-busy=false]');
  return { page, sample };
}

/** How far down the plot the newest point is, from 0 to 1: the last pixel in the line's blue. */
function newestPoint(canvas) {
  const { data, width, height } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  for (let x = width - 1; x >= 0; x--) {
    for (let y = 0; y < height; y++) {
      const red = 4 * (y * width + x);
      if (data[red + 3] > 100 && data[red + 2] - data[red] > 100) return y / height;
    }
  }
}

browserTest(
  'CON-7 a command sent by keyboard gives its response, its event as text, and a change in the plot',
  { timeout: 120_000 },
  async () => {
    const { url, running } = await withConsole();
    const page = await newPage();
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
    const before = await eventually(height);

    const { keyboard } = page;
    await page.focus('#command');
    await keyboard.press('ArrowDown');
    await page.waitForSelector('#send:enabled');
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
    await eventually(async () => (await height()) < before - 0.2);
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

browserTest('the graph unfolds, finds, zooms and pans', { timeout: 120_000 }, async () => {
  const { page } = await pageOf(await described('tprime:ref'));
  const box = (name) => page.locator(`#graph [aria-label="${name}"]`);
  const width = async () => (await box('SG1').boundingBox()).width;

  await box('include files').press('Enter');
  await box('fileUplink').waitFor();
  await box('include files').locator('text').click();
  await box('fileUplink').waitFor({ state: 'detached' });

  await page.fill('#find', 'svc.timer');
  await box('coreTimer').and(page.locator('.selected')).waitFor();
  await page.press('#find', 'Enter');
  await box('coreTimer').waitFor({ state: 'detached' });
  await box('include core').and(page.locator('.found')).waitFor();
  expect([await page.textContent('#matches'), await page.textContent('#selected-name')]).toEqual([
    '2 of 2 found',
    'timer',
  ]);

  const fitted = await width();
  await box('SG1').hover();
  for (let turns = 0; turns < 4; turns++) await page.mouse.wheel(0, -100);
  await eventually(async () => (await width()) > 2.5 * fitted);
  const before = await box('SG1').boundingBox();
  await page.mouse.move(before.x + 50, before.y + 50);
  await page.mouse.down();
  await page.mouse.move(before.x + 90, before.y + 80, { steps: 2 });
  await page.mouse.up();
  const after = await box('SG1').boundingBox();
  expect([Math.round(after.x - before.x), Math.round(after.y - before.y)]).toEqual([40, 30]);
  // The drag began on a box, and did not select it.
  expect(await page.textContent('#selected-name')).toBe('timer');
  await page.click('#fit');
  expect(await width()).toBeCloseTo(fitted, 0);
});

browserTest('any part of a struct or an array can be reached, with its alarm', { timeout: 120_000 }, async () => {
  const item = {
    kind: 'struct',
    name: 'Item',
    fields: [
      ['note', { kind: 'string', name: 'string' }],
      ['level', { kind: 'integer', name: 'U32' }],
    ],
  };
  const shape = { kind: 'array', name: 'Items', element: item, length: 250 };
  const channel = {
    name: 'camera.Items',
    node: 'payload',
    shape,
    series: [],
    limits: [{ side: 'high', level: 'red', value: 249 }],
  };
  const { page, sample } = await pageOf({ ...BARE, channels: [channel] });
  const leaves = Array.from({ length: 250 }, (_, index) => [MARKUP, String(index)]).flat();
  sample({ node: 'payload', channels: [[channel.name, { at: 0, text: 'cut', leaves }, []]] });

  for (const part of [channel.name, '[200 … 249]', '[249]']) await page.getByLabel(`Parts of ${part}`).click();
  await page.locator('#channels td.red', { hasText: '(red) 249' }).waitFor();
  const rows = await page
    .locator('#channels .part')
    .evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent).join('|')));
  expect(rows.slice(-3)).toEqual(['|[249]|(red) |Item', `|note|${MARKUP}|string`, '|level|(red) 249|U32']);
  expect(rows).toHaveLength(3 + 50 + 2);
});

browserTest("on a phone, every node's state and all of an event's text are in view", { timeout: 120_000 }, async () => {
  const swarm = await described('tprime:swarm');
  const { page, sample } = await pageOf(swarm, { width: 390, height: 844 });
  const line = {
    time: 1,
    node: 'n1',
    severity: 'WARNING_HI',
    name: `n1.${'LongName'.repeat(8)}`,
    text: 'A long text. '.repeat(20),
  };
  sample({ node: 'n1', lines: [line] });
  await page.waitForSelector('#lines .wide');

  const isWhollyShown = (node) => {
    node.scrollIntoView({ block: 'center', inline: 'nearest' });
    const { left, right, top, bottom } = node.getBoundingClientRect();
    const corners = [document.elementFromPoint(left + 4, top + 4), document.elementFromPoint(right - 4, bottom - 4)];
    return corners.every((corner) => node.contains(corner)) && node.scrollWidth <= node.clientWidth;
  };
  const parts = await page.locator('#states li, #lines td').all();
  expect(parts).toHaveLength(5 + 5);
  for (const part of parts) expect(await part.evaluate(isWhollyShown)).toBe(true);
  expect((await page.locator('#lines .wide').boundingBox()).width).toBeGreaterThan(340);
  expect(await page.locator('#states').evaluate((list) => list.scrollHeight - list.clientHeight)).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

browserTest('the page loads again when another run takes over its address', { timeout: 120_000 }, async () => {
  const viewOf = (name) =>
    new LocalView({ description: { ...BARE, name }, here: [], onSample() {}, onSupervision() {} });
  const first = await servePage(viewOf('Before'), 0, 'token');
  const page = await newPage();
  await page.goto(first.url);
  await page.waitForSelector('#name:text("Before")');
  await first.close();

  const second = await servePage(viewOf('After'), Number(new URL(first.url).port), 'token');
  onTestFinished(() => void second.close());
  expect(await (await page.waitForSelector('#name:text("After")')).textContent()).toBe('After');
});

browserTest('on a phone, a recording is played and searched by keyboard', { timeout: 120_000 }, async () => {
  const recording = await opened(await twoNodeRun(MARKUP));
  const view = new PlaybackView(recording, recording, { warn: expect.unreachable });
  view.steer({ isPlaying: false });
  const served = await servePage(view, 0);
  onTestFinished(() => void served.close());
  const page = await newPage({ viewport: { width: 390, height: 844 }, timezoneId: 'Asia/Tokyo' });
  await page.goto(served.url);
  const shows = (selector, text) => page.locator(selector).filter({ hasText: text }).first().waitFor();
  const texts = (selector) => page.locator(selector).allTextContents();

  await page.waitForSelector('#next-mark[aria-disabled=false]');
  await page.getByLabel('Next warning').press('Enter');
  await shows('#graph .edge', 'link down');
  expect(await texts('#lines .wide')).toEqual([MARKUP, '40 s', '30 s', '20 s', '10 s']);
  expect(await texts('#clock, #sent td')).toEqual(['00:00:40.000', '00:00:20.000', 'b.GO', 'OK']);
  expect([await page.isVisible('#command'), await page.isVisible('#send')]).toEqual([false, false]);

  const slider = page.getByRole('slider', { name: 'Time' });
  await slider.press('Home');
  for (let presses = 0; presses < 11; presses++) await slider.press('ArrowRight');
  await shows('#channels .value', /^11$/);
  await shows('#graph .edge.busy', '10/s');
  expect([await texts('#lines .wide'), await texts('#sent td')]).toEqual([['10 s'], []]);
  expect(await slider.getAttribute('aria-valuetext')).toBe('0:11.0 of 1:00.0');

  await page.selectOption('#speed', '1000');
  await slider.press('Space');
  await shows('#channels .value', /^60$/);
  await shows('#play', 'Play');
  // The controls stay in view wherever the page is scrolled to.
  await page.click('nav [href="#commands"]');
  expect((await page.locator('#transport').boundingBox()).y).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

browserTest('from the ground, the page has no graph and follows the link', { timeout: 120_000 }, async () => {
  const commands = [{ name: 'Ref.a.GO', node: 'payload', args: { kind: 'struct', name: 'GO', fields: [] } }];
  const { page, sample } = await pageOf({ ...BARE, groundLink: MARKUP, commands });
  sample({ node: 'payload', running: false });
  await page.selectOption('#command', 'Ref.a.GO');
  await page.waitForSelector('#states .red');
  expect(await page.locator('#states li, nav a, #send').allTextContents()).toEqual([
    `Ground link (${MARKUP}) down`,
    'Telemetry',
    'Events',
    'Commands',
    'The ground link is down',
  ]);
  expect(await page.locator('#topology').count()).toBe(0);
  // A node that sends no samples falls silent.
  const timer = setInterval(() => sample({ node: 'payload' }), 200);
  onTestFinished(() => clearInterval(timer));
  await page.waitForSelector('#states .green:text("up")');
  await page.waitForSelector('#send:enabled');
});
