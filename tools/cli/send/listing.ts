import type { CommandInfo, Shape } from '../../console/protocol.js';
import { asLines } from '../output/text.js';

function placeholderOf(shape: Shape): string {
  switch (shape.kind) {
    case 'bool':
      return 'true|false';
    case 'enum':
      return shape.constants.join('|');
    case 'string':
      return `string(${shape.maxBytes})`;
    case 'bytes':
      return `hex(${shape.maxBytes})`;
    case 'array':
      return `[${shape.length} of ${placeholderOf(shape.element)}]`;
    case 'struct':
      return `{ ${shape.fields.map(([key, field]) => `${key}: ${placeholderOf(field)}`).join(', ')} }`;
    default:
      return shape.name;
  }
}

/** How a command is written, such as `camera.SET_HEATER on=<true|false>`. */
export function usageOf({ name, args }: Pick<CommandInfo, 'name' | 'args'>): string {
  const fields = args.kind === 'struct' ? args.fields : [];
  return [name, ...fields.map(([key, field]) => `${key}=<${placeholderOf(field)}>`)].join(' ');
}

/** One line for each. */
export function listingOf(commands: readonly CommandInfo[]): string {
  const lines = commands.map((command) => {
    const about = command.description === undefined ? '' : `: ${command.description}`;
    return `${usageOf(command)}  # on ${command.node}${about}`;
  });
  return asLines(lines);
}
