import { InvalidArgumentError } from 'commander';
import { linkConditions, type LinkConditions } from '../../components/drivers/simulated/medium.js';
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

export function parseCondition(text: string, earlier: LinkConditions | undefined): LinkConditions {
  const [key = '', value] = text.split('=');
  const { data, error } = linkConditions.safeParse({ [key]: value?.trim() ? Number(value) : NaN });
  if (data) return { ...earlier, ...data };
  throw new InvalidArgumentError(
    `${error.issues[0]!.message}. The keys are ${Object.keys(linkConditions.shape).join(', ')}.`,
  );
}

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Expected a port number, up to 65535.');
}
