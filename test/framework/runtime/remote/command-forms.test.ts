import { Cmd, Com, serialize } from 'tprime';
import { describe, expect, it } from 'vitest';
import { WIRE_PROFILES } from '../../../../config/wire-profiles.js';
import { formOf, readInquiry, writeInquiry } from '../../../../framework/runtime/remote/command-forms.js';

describe.each([2, 4, 8])('an inquiry, with lengths of %i bytes', (sizeBytes) => {
  const wire = { ...WIRE_PROFILES['fprime-4.1'], sizeBytes };
  const id = { opcode: 0x1234, sequence: 7 };

  it.each([
    ['Fw.Cmd', Cmd, (payload) => ({ ...id, args: payload })],
    ['Fw.Com', Com, (payload) => ({ data: payload, context: id.sequence })],
  ])('is an empty %s and an opcode, and no command is taken for one', (_, port, callWith) => {
    const form = formOf(port, wire);
    const inquiry = writeInquiry(form, id);
    expect(inquiry.subarray(0, -4)).toEqual(serialize(port.args, callWith(new Uint8Array(0)), wire));
    expect(readInquiry(form, inquiry)).toEqual(id);
    expect(readInquiry(form, serialize(port.args, callWith(new Uint8Array(4)), wire))).toBeUndefined();
  });
});
