import { CmdResponse, Com, command, input, output } from 'tprime';
import { CmdDispatcher } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { probe, topologyOf } from '../../../support/deploy.js';
import { word } from '../../../support/ground.js';
import { fromHex } from '../../../support/network.js';

const CLEAR_TRACKING = 0x103;
const HANG = 0x200;

/** A dispatcher with two unanswered commands, whose contexts are 1 and 2. */
async function stuckDispatcher() {
  const ground = probe({ inputs: { status: input.sync(CmdResponse) }, outputs: { packet: output(Com) } });
  const stuck = probe(
    { commands: { HANG: command({}, { kind: 'sync' }) } },
    { commands: { HANG: () => new Promise(() => undefined) } },
  );
  const instances = {
    cmdDisp: { type: CmdDispatcher, baseId: 0x100 },
    stuck: { type: stuck.type, baseId: 0x200 },
    ground,
  };
  const connections = ['ground.packet -> cmdDisp.seqCmdBuff', 'cmdDisp.seqCmdStatus -> ground.status'];
  const t = await testTopology(topologyOf(instances, connections, { patterns: { command: 'cmdDisp' } }));

  async function send(opcode, context) {
    ground.out.packet({ data: fromHex(`0000${word(opcode)}`), context });
    await t.advance('1s');
  }
  await send(HANG, 1);
  await send(HANG, 2);
  return { t, send, answers: () => ground.calls.status.map(({ sequence, status }) => `${sequence} ${status}`) };
}

test('CMD_CLEAR_TRACKING from the ground fails every unanswered command but itself', async () => {
  const { send, answers } = await stuckDispatcher();
  await send(CLEAR_TRACKING, 3);
  expect(answers()).toEqual(['1 EXECUTION_ERROR', '2 EXECUTION_ERROR', '3 OK']);
});

test('CMD_CLEAR_TRACKING fails the latest command too when it is sent straight to the dispatcher', async () => {
  const { t, answers } = await stuckDispatcher();
  expect(await t.command('cmdDisp.CMD_CLEAR_TRACKING')).toBe('OK');
  expect(answers()).toEqual(['1 EXECUTION_ERROR', '2 EXECUTION_ERROR']);
});
