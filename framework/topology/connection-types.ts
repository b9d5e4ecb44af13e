// Checks connection strings at compile time. A wrong one maps to a sentence, which the compiler then shows.

import type { Component } from '../component/definition.js';
import type { CommandSpec } from '../component/dictionary-specs.js';
import type { Port } from '../component/port.js';
import type { RequestPort } from '../component/request.js';
import type { Group } from '../component/spec.js';

/** What only the loader can check: an included instance, or one of the `$` ports. */
type Unchecked = 'unchecked';
type Problem<Text extends string> = { problem: Text };

type Trim<Text> = Text extends ` ${infer Rest}` | `${infer Rest} ` ? Trim<Rest> : Text;
type WithoutEnding<Text extends string> = Trim<Text> extends `${infer Rest}${';' | ','}` ? Rest : Text;
type WithoutIndex<Text> = Text extends `${infer Name}[${number}]` ? Name : Text;

type SplitAtLastDot<Text, Head extends string = ''> = Text extends `${infer First}.${infer Rest}`
  ? Rest extends `${string}.${string}`
    ? SplitAtLastDot<Rest, `${Head}${First}.`>
    : [`${Head}${First}`, Rest]
  : undefined;

type PortIn<Members, Name> = Name extends keyof Members
  ? Members[Name] extends { port: infer P }
    ? P
    : Members[Name] extends CommandSpec<infer A>
      ? Port<A, void>
      : undefined
  : undefined;

type PortOf<Entry, Side, Name> = Entry extends { type: Component<infer S> }
  ? Name extends `$${string}` | `${string}_PRM_${'SET' | 'SAVE'}`
    ? Unchecked
    : PortIn<Side extends 'output' ? Group<S, 'outputs'> : Group<S, 'inputs'> & Group<S, 'commands'>, Name>
  : Unchecked;

type Resolve<Instances, Open, Side extends string, Text extends string> =
  SplitAtLastDot<WithoutIndex<Trim<Text>>> extends [infer Instance extends string, infer Name extends string]
    ? Instance extends keyof Instances
      ? PortOf<Instances[Instance], Side, Name> extends undefined
        ? Problem<`${Instance} has no ${Side} ${Name}`>
        : PortOf<Instances[Instance], Side, Name>
      : Open extends true
        ? Unchecked
        : Problem<`there is no instance ${Instance}`>
    : Problem<'write instance.output -> instance.input'>;

type Same<A, B> = [A, B] extends [B, A] ? true : false;

type ReplyOf<P> = P extends RequestPort<unknown, infer R> ? [R] : undefined;

type Fit<From, To> = Unchecked extends From | To
  ? undefined
  : Same<ReplyOf<From>, ReplyOf<To>> extends true
    ? FitCall<From, To>
    : 'a request connects only to the same request';

type FitCall<From, To> = [From, To] extends [Port<infer A, infer R, infer Sent>, Port<infer B, infer Q, infer Taken>]
  ? ('serial' extends Sent ? true : Same<Taken, 'serial'>) extends true
    ? Same<R, Q> extends true
      ? undefined
      : 'a port that returns a value cannot connect to a serial port'
    : [Sent, Same<A, B>, Same<R, Q>] extends [Taken, true, true]
      ? undefined
      : `the input does not take ${Sent}`
  : undefined;

type Judge<From, To> = From extends Problem<infer Text> ? Text : To extends Problem<infer Text> ? Text : Fit<From, To>;

/** `Text` itself if it is a valid connection. `Open` allows for instances from includes. */
export type CheckedConnection<Instances, Open, Text> = string extends Text
  ? Text
  : Text extends `${infer From}->${infer To}`
    ? Judge<
        Resolve<Instances, Open, 'output', From>,
        Resolve<Instances, Open, 'input', WithoutEnding<To>>
      > extends infer Verdict extends string
      ? `Bad connection: ${Verdict}`
      : Text
    : 'Bad connection: write instance.output -> instance.input';
