import { Sched, U32, command, defineComponent, input, output } from 'tprime';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';

test('an output calls a command on another node, also one with a name that every object has', async () => {
  const received = [];
  const Sender = defineComponent({ name: 'T.Sender', kind: 'passive', outputs: { tick: output(Sched) } });
  const Receiver = defineComponent({
    name: 'T.Receiver',
    kind: 'active',
    inputs: { run: input.async(Sched) },
    commands: { valueOf: command({ context: U32 }) },
  });
  const sender = Sender.implement(({ out }) => ({ start: () => out.tick({ context: 7 }) }));
  const receiver = Receiver.implement(() => ({
    inputs: { run() {} },
    commands: {
      valueOf({ context }) {
        received.push(context);
        return 'OK';
      },
    },
  }));
  const t = await testTopology({
    name: 'T',
    instances: { sender: { type: sender, node: 'a' }, receiver: { type: receiver, node: 'b' } },
    connections: ['sender.tick -> receiver.valueOf'],
    links: [{ between: ['a', 'b'], local: {} }],
  });
  await t.advance('1s');
  expect(received).toEqual([7]);
});
