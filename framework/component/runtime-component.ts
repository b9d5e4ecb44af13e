import { U32, U64, string } from '../types/primitives.js';
import { defineComponent } from './definition.js';
import { event } from './dictionary-specs.js';
import { CommandStatus } from './standard-ports.js';

// Sized so that the largest of these events fits F´'s 512-byte packet.
const instance = string(80);
const port = string(60);
const reason = string(280);

/** The runtime's own events. Each node has one instance, so that they follow patterns like any others. */
export const RuntimeComponent = defineComponent({
  name: 'Tprime.Runtime',
  kind: 'passive',
  runLevel: -100,
  events: {
    Dropped: event('WARNING_HI', '{}.{} dropped {} {}(s), {} in all: {}', {
      instance,
      port,
      count: U64,
      unit: string(16),
      total: U64,
      reason,
    }),
    HandlerFailed: event('WARNING_HI', '{}.{} failed {} time(s), {} in all: {}', {
      instance,
      port,
      count: U64,
      total: U64,
      reason,
    }),
    CommandFailed: event('WARNING_LO', '{}.{} answered {} {} time(s)', {
      instance,
      command: port,
      status: CommandStatus,
      count: U64,
    }),
    ParameterInvalid: event('WARNING_HI', '{}.{} keeps its default, since the stored value is unusable: {}', {
      instance,
      parameter: port,
      reason,
    }),
    EventsThrottled: event('ACTIVITY_LO', '{}.{} was held back {} time(s) by its throttle', {
      instance,
      event: port,
      count: U64,
    }),
    HandlerAbandoned: event('WARNING_HI', '{} was still in a handler when its time to stop ran out', { instance }),
    StopFailed: event('WARNING_HI', '{} did not stop cleanly: {}', { instance, reason }),
    StartFailed: event('FATAL', '{} could not start: {}', { instance, reason }),
    QueueOverflow: event('FATAL', '{}.{} overflowed its queue of {}', { instance, port, depth: U32 }),
    UncaughtError: event('FATAL', 'An error escaped outside any handler: {}', { reason }),
    ParametersLate: event('WARNING_LO', '{} starts with default parameters until their database answers', { instance }),
    QueueHeld: event('WARNING_LO', '{}.{} has kept its queue waiting for {} s, with {} call(s) in it', {
      instance,
      port,
      seconds: U32,
      calls: U32,
    }),
    Stalled: event('WARNING_HI', 'The node was stuck for about {} ms, {}', { ms: U32, place: reason }),
  },
}).implement(() => ({}));

export const RUNTIME_INSTANCE = 'tprime';
export const RUNTIME_BASE_ID = 0xffff0000;
