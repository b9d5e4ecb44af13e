import { CmdResponse, Com, input, output } from 'tprime';
import { testComponent, testTopology } from 'tprime/testing';
import { CmdSplitter } from 'tprime/components';
import { expect, test } from 'vitest';
import { probe, topologyOf } from '../../support/deploy.js';
import { word } from '../../support/ground.js';
import { fromHex } from '../../support/network.js';
import { load } from '../../support/topologies.js';

const BASES = { near: 0x100, far: 0x1000 };
const noOp = (opcode, context, descriptor = '0000') => ({ data: fromHex(descriptor + word(opcode)), context });

/** Two deployments that are joined only by hubs. The source and the splitter are on `near`. */
async function joined({ wire = 'fprime-4.1', viaCommandPorts = false, splitter = {}, hub = {}, nodes } = {}) {
  const source = probe({ inputs: { status: input.sync(CmdResponse) }, outputs: { send: output(Com) } });
  const [commandIn, commandOut, statusIn, statusOut] = viaCommandPorts
    ? ['cmdDispIn', 'cmdDispOut', 'cmdRespIn', 'cmdRespOut']
    : ['serialIn', 'serialOut', 'serialIn', 'serialOut'];
  const instances = {
    source: { type: source.type, node: 'near' },
    splitter: { type: CmdSplitter, node: 'near', config: { remoteBaseOpcode: BASES.far, ...splitter } },
    'near.cmdDisp': { type: 'Svc.CmdDispatcher', node: 'near', baseId: BASES.near },
    'near.driver': { type: 'Drv.TcpClient', node: 'near', config: { port: 50_500 } },
    'far.cmdDisp': { type: 'Svc.CmdDispatcher', node: 'far', baseId: BASES.far },
    'far.driver': { type: 'Drv.TcpServer', node: 'far', config: { port: 50_500 } },
  };
  const connections = [
    'source.send -> splitter.CmdBuff[1]',
    'splitter.forwardSeqCmdStatus[1] -> source.status',
    'splitter.LocalCmd[1] -> near.cmdDisp.seqCmdBuff[0]',
    'near.cmdDisp.seqCmdStatus[0] -> splitter.seqCmdStatus[1]',
    `splitter.RemoteCmd[1] -> near.hub.${commandIn}[0]`,
    `near.hub.${statusOut}[0] -> splitter.seqCmdStatus[1]`,
    `far.hub.${commandOut}[0] -> far.cmdDisp.seqCmdBuff[0]`,
    `far.cmdDisp.seqCmdStatus[0] -> far.hub.${statusIn}[0]`,
  ];
  const config = { hub: { commandPorts: 1, ...hub } };
  const include = ['near', 'far'].map((node) => ({ file: 'tprime:hub/stream', prefix: node, node, config }));
  const patterns = { command: ['near.cmdDisp', 'far.cmdDisp'] };
  const t = await testTopology(topologyOf(instances, connections, { wire, include, patterns }), { nodes });
  await t.advance('2s');
  const answers = () => source.calls.status.map(({ sequence, status }) => `${sequence} ${status}`);
  return { t, send: (packet) => source.out.send(packet), answers };
}

test.each([
  ['fprime-3.5', false, '00000000'],
  ['fprime-4.4', false, '0000'],
  ['fprime-4.4', true, '0000'],
])('in %s (command ports: %s) each command runs on its side, and is answered', async (wire, viaCommandPorts, kind) => {
  const { t, send, answers } = await joined({ wire, viaCommandPorts });
  const packets = [BASES.near, BASES.far, BASES.far - 1, BASES.far + 0x50].map((opcode, n) => noOp(opcode, n, kind));
  for (const packet of [...packets, { data: fromHex('ff'), context: 4 }]) send(packet);
  await t.advance(100);
  expect(answers().sort()).toEqual(['0 OK', '1 OK', '2 INVALID_OPCODE', '3 INVALID_OPCODE', '4 FORMAT_ERROR']);
  const opcodes = (name) => t.eventsOf(name).map(({ args }) => args.Opcode);
  expect(['near', 'far'].map((side) => opcodes(`${side}.cmdDisp.InvalidCommand`))).toEqual([[0xfff], [0x1050]]);
});

test('with a timeout, a command for a side that is away gets one answer, and local ones go on', async () => {
  const { t, send, answers } = await joined({ splitter: { remoteTimeoutMs: 500 }, nodes: ['near'] });
  send(noOp(BASES.far, 1));
  send(noOp(BASES.near, 2));
  await t.advance('1s');
  expect(answers()).toEqual(['2 OK', '1 EXECUTION_ERROR']);

  await t.start('far');
  await t.waitForEvent('tprime.Dropped', { args: { instance: 'splitter' } });
  send(noOp(BASES.far, 3));
  send(noOp(BASES.far, 3));
  await t.advance('1s');
  expect(answers().slice(2)).toEqual(['3 OK', '3 OK']);
});

test('a command is answered BUSY when the hub has no room for it', async () => {
  const { t, send, answers } = await joined({ hub: { pace: { messages: 1, everyMs: 10 } } });
  for (let n = 0; n < 40; n++) send(noOp(BASES.far, n));
  await t.advance('1s');
  expect(['OK', 'BUSY'].map((status) => answers().filter((text) => text.endsWith(status)).length)).toEqual([33, 7]);
});

test('a command with no output to take it is answered', async () => {
  const t = await testComponent(CmdSplitter, { config: { remoteBaseOpcode: 0x1000 }, unconnected: ['RemoteCmd'] });
  t.in.CmdBuff(noOp(0x1000, 9), 2);
  expect(t.out.forwardSeqCmdStatus).toEqual([
    { args: { opcode: 0x1000, sequence: 9, status: 'INVALID_OPCODE' }, portNum: 2 },
  ]);
});

test('a splitter whose only source has the index 1 gets no warning', async () => {
  const { warnings } = await load(`name: T
include: [{ file: 'tprime:gds', vars: { TPRIME_COMMANDS_TO: 'splitter.CmdBuff[1]' } }]
instances:
  splitter: { type: Svc.CmdSplitter, config: { remoteBaseOpcode: 0x8000_0000 } }
connections: ['splitter.LocalCmd[1] -> cmdDisp.seqCmdBuff[0]']
`);
  expect(warnings).toEqual([]);
});

test('behind the standard router, the check warns of a stray index and of local commands that would leave', async () => {
  const warningsOf = async (base, index) => {
    const { warnings } = await load(`name: T
include:
  - { file: 'tprime:gds', vars: { TPRIME_COMMANDS_TO: 'splitter.CmdBuff[0]' } }
  - tprime:hub/unframed
instances:
  splitter: { type: Svc.CmdSplitter, config: { remoteBaseOpcode: ${base} } }
  driver: { type: Drv.TcpClient, config: { port: 50500 } }
connections:
  - splitter.LocalCmd[0] -> cmdDisp.seqCmdBuff[0]
  - splitter.RemoteCmd[0] -> hub.serialIn[0]
  - hub.serialOut[0] -> splitter.seqCmdStatus[${index}]
`);
    return warnings.map(({ message }) => message);
  };
  expect(await warningsOf('0x8000_0000', 0)).toEqual([]);
  expect((await warningsOf('0x0100_0000', 1)).sort()).toEqual([
    expect.stringContaining('The commands of cmdDisp reach remoteBaseOpcode'),
    expect.stringContaining('splitter.seqCmdStatus[1] is never used'),
  ]);
});
