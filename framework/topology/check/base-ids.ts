import { crc32 } from 'node:zlib';
import { RUNTIME_BASE_ID } from '../../component/runtime-component.js';
import type { Faults } from '../fault.js';
import { NO_BASE_ID } from './instances.js';
import type { OpenInstance } from './parts.js';

// Stored parameters are keyed by id, so these numbers and the hash below can never change.
const AUTO_START = 0x4000_0000;
const BLOCK = 0x100;
const AUTO_BLOCKS = 0x40_0000;

const span = ({ component }: OpenInstance): number => component.definition.dictionary.idSpan;
const last = (instance: OpenInstance): number => instance.baseId + span(instance) - 1;
const hex = (id: number): string => `0x${id.toString(16)}`;
const range = (instance: OpenInstance): string => `${hex(instance.baseId)} to ${hex(last(instance))}`;

function opcodesOf({ baseId, component }: OpenInstance): number[] {
  return Object.values(component.definition.dictionary.commands).map(({ opcode }) => baseId + opcode);
}

/**
 * Whether an overlap may come from a built-in service having gained events or channels in a release. That must not stop
 * a topology that ran, so it is only a warning.
 */
function mayHaveGrown(lower: OpenInstance, upper: OpenInstance): boolean {
  if (!lower.component.definition.spec.name.startsWith('Svc.') || lower.baseId === upper.baseId) return false;
  const opcodes = new Set(opcodesOf(lower));
  return !opcodesOf(upper).some((opcode) => opcodes.has(opcode));
}

/** Reports instances whose chosen id ranges overlap. */
export function checkBaseIds(instances: Iterable<OpenInstance>, faults: Faults): void {
  const chosen = [...instances].filter((instance) => instance.baseId !== NO_BASE_ID && span(instance) > 0);
  let highest: OpenInstance | undefined;
  for (const instance of chosen.sort((a, b) => a.baseId - b.baseId)) {
    const report = (how: 'add' | 'warn', problem: string): void =>
      faults[how](
        instance.field!.child('baseId').position(),
        `The ids of ${instance.name} (${range(instance)}) ${problem}`,
      );
    if (last(instance) >= RUNTIME_BASE_ID) {
      report('add', `reach those from ${hex(RUNTIME_BASE_ID)} up, which the runtime keeps for itself.`);
    } else if (highest && instance.baseId <= last(highest)) {
      const how = mayHaveGrown(highest, instance) ? 'warn' : 'add';
      report(how, `overlap those of ${highest.name} (${range(highest)}). Change or remove one baseId.`);
    }
    if (!highest || last(instance) > last(highest)) highest = instance;
  }
}

/** Derives the missing base ids from instance names, so that editing a topology does not move the others. */
export function assignBaseIds(instances: readonly OpenInstance[]): void {
  const used = new Set<number>();
  const blocksOf = (baseId: number, instance: OpenInstance): number[] => {
    const first = Math.floor(baseId / BLOCK);
    return Array.from({ length: Math.ceil((baseId + span(instance)) / BLOCK) - first }, (_, i) => first + i);
  };
  const reserve = (instance: OpenInstance): void => {
    for (const block of blocksOf(instance.baseId, instance)) used.add(block);
  };

  instances.filter(({ baseId }) => baseId !== NO_BASE_ID).forEach(reserve);
  const byName = (a: OpenInstance, b: OpenInstance): number => (a.name < b.name ? -1 : 1);
  const automatic = instances.filter(({ baseId }) => baseId === NO_BASE_ID);
  for (const instance of automatic.sort((a, b) => Number(a.generated) - Number(b.generated) || byName(a, b))) {
    let baseId = AUTO_START + (crc32(instance.name) % AUTO_BLOCKS) * BLOCK;
    while (blocksOf(baseId, instance).some((block) => used.has(block))) baseId += BLOCK;
    instance.baseId = baseId;
    reserve(instance);
  }
}
