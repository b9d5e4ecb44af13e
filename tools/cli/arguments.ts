import { InvalidArgumentError } from 'commander';
import { messageOf } from '../../framework/types/errors.js';
import { millisecondsOf } from '../duration.js';

export function parseDuration(text: string): number {
  try {
    return millisecondsOf(text);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

export function parseSeed(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number of up to 15 digits.');
}

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Expected a port number, up to 65535.');
}
