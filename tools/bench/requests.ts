import { U32, createDeployment, defineComponent, definePort, defineRequest, input, output, type Context } from 'tprime';
import { crowd, stirCrowd } from './crowd.js';
import { compared, interleave, nanosecondsEach, requireThat, type Row } from './measure.js';

const Count = definePort('Bench.Count', { n: U32 });
const Next = defineRequest('Bench.Next', { n: U32 }, { returns: U32 });
const EXCHANGES = 300_000;

const Asker = defineComponent({
  name: 'Bench.Asker',
  kind: 'active',
  inputs: { answer: input.async(Count) },
  outputs: { request: output(Next), ask: output(Count) },
});

const Answerer = defineComponent({
  name: 'Bench.Answerer',
  kind: 'active',
  inputs: { request: input.async(Next), ask: input.async(Count) },
  outputs: { answer: output(Count) },
}).implement(({ out }) => ({
  inputs: { request: ({ n }) => n + 1, ask: ({ n }) => out.answer({ n: n + 1 }) },
}));

/** One question after another inside one process: as a request, and as an async call each way. */
export async function measureRequests(): Promise<Row[]> {
  let ports!: Context<typeof Asker.spec>['out'];
  let onLastAnswer: () => void;
  const asker = Asker.implement(({ out }) => {
    ports = out;
    return { inputs: { answer: ({ n }) => (n < EXCHANGES ? out.ask({ n }) : onLastAnswer()) } };
  });
  const deployment = await createDeployment({
    name: 'Requests',
    instances: { ...crowd.instances(), asker: { type: asker }, answerer: { type: Answerer } },
    connections: [
      ...crowd.connections(),
      'asker.request -> answerer.request',
      'asker.ask -> answerer.ask',
      'answerer.answer -> asker.answer',
    ],
  });
  await deployment.start();
  await stirCrowd();

  async function byRequests(): Promise<void> {
    let n = 0;
    for (let made = 0; made < EXCHANGES; made++) n = await ports.request({ n });
    requireThat(n === EXCHANGES, 'a reply was wrong');
  }
  function byCalls(): Promise<void> {
    ports.ask({ n: 0 });
    return new Promise((resolve) => (onLastAnswer = resolve));
  }
  const { requests, calls } = await interleave(7, {
    requests: () => nanosecondsEach(EXCHANGES, byRequests),
    calls: () => nanosecondsEach(EXCHANGES, byCalls),
  });
  await deployment.stop();
  return [compared('A request and its reply', 'ns', requests, 'two async calls', calls, { atMost: 2 })];
}
