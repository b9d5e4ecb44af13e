import { FwBuffer, bytes, definePort, output } from 'tprime';
import { expect, it } from 'vitest';
import { toJson } from '../../../../tools/describe/json-values.js';
import { callsIn } from '../../../../tools/recording/replay/calls.js';
import { around, recordTicks, ticked } from './support.js';

it("a call's buffers and bytes are printed as what they hold", async () => {
  const Data = definePort('T.Data', { image: FwBuffer, tag: bytes(4) });
  const unit = ticked({ outputs: { data: output(Data, { optional: true }) } }, ({ out }) => ({
    inputs: { run: () => out.data({ image: new FwBuffer(Uint8Array.of(1, 2, 255)), tag: Buffer.of(7) }) },
  }));
  const [batch] = await recordTicks(around(unit));
  const [call] = callsIn(batch.bytes, batch.description);
  expect(toJson(call.args())).toBe('{"image":"0102ff","tag":"07"}');
});
