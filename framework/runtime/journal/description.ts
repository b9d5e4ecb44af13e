import type { WireProfile } from '../../../config/wire-profiles.js';
import type { NodePlan } from '../../topology/model.js';
import { FwBuffer } from '../../types/buffer.js';
import { isChosen, isJournaled } from './choice.js';
import { JOURNAL_VERSION } from './entries.js';
import { sitesOf, type Site } from './sites.js';

interface JournaledInstance {
  readonly name: string;
  /** Its component's name. */
  readonly type: string;
  readonly sites: readonly Site[];
}

/** What it takes to read one node's batches. An entry's site counts through the sites of all the instances. */
interface JournalLayout {
  readonly version: number;
  readonly wire: WireProfile;
  readonly instances: readonly JournaledInstance[];
}

/** A layout as JSON, in which a 64-bit constant of an enum is text. */
type JournalDescription = Readonly<Record<string, unknown>>;

export function layoutOf(plan: NodePlan, patterns: readonly string[]): JournalLayout {
  const instances = plan.instances
    .filter((instance) => isJournaled(patterns, instance))
    .map((instance) => ({
      name: instance.name,
      type: instance.component.definition.spec.name,
      sites: sitesOf(instance.component).map((site) =>
        isChosen(patterns, instance, site.member) ? site : { ...site, isLeftOut: true },
      ),
    }));
  return { version: JOURNAL_VERSION, wire: plan.wire, instances };
}

function toJson(_key: string, value: unknown): unknown {
  if (value === FwBuffer) return { kind: FwBuffer.kind, name: FwBuffer.name };
  return typeof value === 'bigint' ? String(value) : value;
}

export function describeJournal(plan: NodePlan, patterns: readonly string[]): JournalDescription {
  const text = JSON.stringify(layoutOf(plan, patterns), toJson);
  return JSON.parse(text) as JournalDescription;
}
