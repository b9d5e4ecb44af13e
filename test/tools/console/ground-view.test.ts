import { expect, onTestFinished, test, vi } from 'vitest';
import { F32, U8, channel, command } from '../../../index.js';
import { viewOfGround } from '../../../tools/console/ground-view.js';
import { Feed } from '../../../tools/launch/feed.js';

const time = { base: 1, context: 0, seconds: 7, microseconds: 500_000 };

function ground() {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const feed = new Feed({ name: 'Rover', instances: [] });
  const link = { isUp: false };
  const send = vi.fn(async () => 'OK');
  const view = viewOfGround({
    name: 'Rover',
    node: 'vehicle',
    channels: new Map([['Rover.motor.Heat', channel(F32, { format: '{.1f} C', limits: { high: { red: 80 } } })]]),
    commands: new Map([['Rover.motor.SPIN', command({ speed: U8 })]]),
    feed,
    link: 'TCP',
    isLinkUp: () => link.isUp,
    command: send,
  });
  const publish = (record) => feed.publish({ node: 'vehicle', time, ...record });
  const look = () => view.update({ after: 0, plots: ['Rover.motor.Heat'], whole: [] });
  return { view, link, send, publish, look };
}

test('plain records become values with their alarms, points and lines', () => {
  const { view, publish, look } = ground();
  publish({ kind: 'telemetry', name: 'Rover.motor.Heat', value: 20 });
  publish({ kind: 'telemetry', name: 'Rover.motor.Heat', value: 85.25 });
  publish({ kind: 'telemetry', name: 'not.Listed', value: 1 });
  publish({ kind: 'event', name: 'Rover.motor.Hot', severity: 'WARNING_HI', args: {}, text: 'Hot' });
  vi.advanceTimersByTime(200);
  publish({ kind: 'log', name: 'ground', level: 'info', text: 'Bye' });
  view.close();

  const { values, plots, lines } = look();
  expect(values).toMatchObject([['Rover.motor.Heat', { text: expect.stringMatching(/^85\.\d C$/), alarm: 'red' }]]);
  expect(plots[0][1].map(([, value]) => value)).toEqual([20, 85.25]);
  expect(lines.map(({ time, severity, text }) => [time, severity, text])).toEqual([
    [7.5, 'WARNING_HI', 'Hot'],
    [7.5, 'info', 'Bye'],
  ]);
  expect(view.describe()).toMatchObject({ groundLink: 'TCP', instances: [], channels: [{ series: ['Heat'] }] });
  expect(vi.getTimerCount()).toBe(0);
});

test('the vehicle runs while the link is up', () => {
  const { link, look } = ground();
  const states = [false, true, false].map((isUp) => {
    link.isUp = isUp;
    vi.advanceTimersByTime(200);
    return look().nodes[0][1];
  });
  expect(states).toEqual(['down', 'running', 'down']);
});

test('a command is checked before it is sent', async () => {
  const { view, send } = ground();
  expect(() => view.submit({ name: 'Rover.motor.SPIN', args: { speed: 256 } })).toThrow('256 is outside');
  expect(await view.command({ name: 'Rover.motor.SPIN', args: { speed: '3' } })).toBe('OK');
  expect(send.mock.calls).toEqual([['Rover.motor.SPIN', { speed: 3 }]]);
});
