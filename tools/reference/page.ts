import { format, resolveConfig } from 'prettier';
import type { Described, EntryPoint, Export } from './exports.js';

/** Where the reference is kept, from the root of the repository. */
export const PAGE = 'docs/api.md';

const INTRODUCTION = `# API reference

This page lists everything that you can import from tprime. For how the parts fit together, start with
[writing components](writing-components.md). Where a type is worked out from your own definitions it is left out here, and
your editor shows it.

\`npm run reference\` makes this page from the doc comments in the source, so make any change there.`;

function item({ signature, text }: Described): string {
  return text === '' ? `- \`${signature}\`` : `- \`${signature}\`: ${text}`;
}

function section({ name, signature, text, members }: Export): string[] {
  const call = signature === name ? [] : [`\`${signature}\``];
  return [`### \`${name}\``, ...call, text, members.map(item).join('\n')];
}

/** What has members or can be called gets a heading of its own, and the rest is listed. */
function chapter({ name, exports }: EntryPoint): string[] {
  const sorted = exports.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  const hasSection = ({ kind, members }: Export): boolean => kind === 'function' || members.length > 0;
  const list = (title: string, kinds: readonly Export['kind'][]): string[] => {
    const listed = sorted.filter((one) => kinds.includes(one.kind) && !hasSection(one));
    return listed.length === 0 ? [] : [`### ${title} in \`${name}\``, listed.map(item).join('\n')];
  };
  return [
    `## \`${name}\``,
    ...list('Constants', ['constant']),
    ...sorted.filter(hasSection).flatMap(section),
    ...list('Other types', ['class', 'type']),
  ];
}

/** The reference in Markdown, formatted as a file at `path` has to be. */
export async function referencePage(entryPoints: readonly EntryPoint[], path: string): Promise<string> {
  const shown = entryPoints.filter(({ exports }) => exports.length > 0);
  const contents = shown.map(({ name }) => `- [\`${name}\`](#${name.replaceAll('/', '')})`).join('\n');
  const text = [INTRODUCTION, contents, ...shown.flatMap(chapter)].join('\n\n');
  return format(text, { ...(await resolveConfig(path)), filepath: path });
}
