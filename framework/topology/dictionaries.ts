import type { WireProfileName } from '../../config/wire-profiles.js';
import type { Dictionary, Widths } from '../dictionary/dictionary.js';
import { messageOf } from '../types/errors.js';
import type { Faults, Position } from './fault.js';
import type { TopologyHost } from './host.js';

/** The widths that no wire profile can change, in bytes, with the F´ type that sets each. */
const FIXED_WIDTHS: readonly (readonly [key: keyof Widths, bytes: number, type: string])[] = [
  ['opcode', 4, 'FwOpcodeType'],
  ['eventId', 4, 'FwEventIdType'],
  ['channelId', 4, 'FwChanIdType'],
  ['timeBase', 2, 'FwTimeBaseStoreType'],
  ['timeContext', 1, 'FwTimeContextStoreType'],
];

/** The ground can follow more widths than a deployment can. */
function unsupportedWidths({ widths }: Dictionary): string[] {
  return FIXED_WIDTHS.filter(([key, bytes]) => widths[key] !== bytes).map(
    ([key, bytes, type]) => `${type} has ${widths[key]} byte(s), not ${bytes}`,
  );
}

/** Reads the F´ dictionaries that a topology names. The code for that is loaded only if it names one. */
export class ProjectDictionaries {
  constructor(
    private readonly host: TopologyHost,
    private readonly faults: Faults,
  ) {}

  /** `assumed` stands for what the file does not state. Undefined if there is a fault, which is then reported. */
  async read(file: string, at: Position, assumed?: WireProfileName): Promise<Dictionary | undefined> {
    const { parseDictionary } = await import('../dictionary/load.js');
    let dictionary: Dictionary;
    try {
      dictionary = parseDictionary({ file, text: this.host.readText(file) }, { wire: assumed });
    } catch (error) {
      this.faults.add(at, `Cannot use the dictionary: ${messageOf(error)}`);
      return undefined;
    }
    const problems = unsupportedWidths(dictionary);
    if (problems.length > 0) {
      this.faults.add(at, `A tprime deployment cannot follow this dictionary, in which ${problems.join(', and ')}.`);
      return undefined;
    }
    for (const warning of dictionary.warnings) this.faults.warn(at, warning);
    return dictionary;
  }
}
