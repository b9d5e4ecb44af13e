import { z } from 'zod';

const chance = z.number().min(0).max(1);
const duration = z.number().min(0).max(86_400_000);

export const linkConditions = z.strictObject({
  latencyMs: duration.optional(),
  /** Each piece takes up to this much longer. Datagrams can overtake each other; a stream keeps its order. */
  jitterMs: duration.optional(),
  bytesPerSecond: z.number().positive().optional(),
  /** The chances that a datagram, or one write to a stream, is lost, has a bit flipped, or comes twice. */
  loss: chance.optional(),
  corruption: chance.optional(),
  duplication: chance.optional(),
});
/** How slow and how unreliable a simulated link is. */
export type LinkConditions = z.infer<typeof linkConditions>;
