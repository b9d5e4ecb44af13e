import { expect, test } from 'vitest';
import { Gatherer } from '../../../components/common/gatherer.js';

/** Runs one turn of `turnMs` for each character of `script`, with a call in those marked x. Gives [turn, calls] for each send. */
function sendsOf(script, turnMs, mayHold = () => true) {
  const sends = [];
  let deferred = [];
  let turn = 0;
  let waiting = 0;
  const clock = { now: () => turn * turnMs, defer: (callback) => deferred.push(callback) };
  function send() {
    sends.push([turn, waiting]);
    waiting = 0;
  }
  const gatherer = new Gatherer(clock, send, () => mayHold(waiting));
  for (; turn < script.length; turn++) {
    if (script[turn] === 'x') {
      waiting++;
      gatherer.request();
    }
    const due = deferred;
    deferred = [];
    for (const callback of due) callback();
  }
  expect(deferred, 'the loop may sleep').toEqual([]);
  return sends;
}

test('a lone call leaves at the end of its own turn, however soon after the last', () => {
  expect(sendsOf('x.x.x.', 0.001)).toEqual([
    [0, 1],
    [2, 1],
    [4, 1],
  ]);
});

test('calls in one turn after another share a send, which the first empty turn makes', () => {
  expect(sendsOf('xxxx..', 0.001)).toEqual([
    [0, 1],
    [4, 3],
  ]);
});

test('no call is held beyond 100 µs, and none if a turn takes that long', () => {
  expect(sendsOf('xxxxxxx.', 0.04).map(([turn]) => turn)).toEqual([0, 3, 6]);
  expect(sendsOf('xxxxx.', 0.07).map(([turn]) => turn)).toEqual([0, 2, 4]);
  expect(sendsOf('xxx.', 0.125).map(([turn]) => turn)).toEqual([0, 1, 2]);
});

test('nothing is held once the sender is short of room, or for ever where time stands still', () => {
  expect(sendsOf('xxxxx.', 0.001, (waiting) => waiting < 2).map(([turn]) => turn)).toEqual([0, 2, 4]);
  expect(sendsOf(`${'x'.repeat(203)}.`, 0).map(([turn]) => turn)).toEqual([0, 101, 202]);
});
