import { DefinitionError, show } from '../types/errors.js';
import { isIdentifier, requireKnownKeys } from '../types/rules.js';

/** Where a component can run. */
export interface Requirements {
  /** Any one of these, as Node names them: `linux`, or with a processor `linux-arm64`. */
  readonly platforms?: readonly string[];
  /** All of these, which a topology declares for its nodes. */
  readonly features?: readonly string[];
}

export const PLATFORM =
  /^(aix|android|darwin|freebsd|linux|netbsd|openbsd|sunos|win32)(-(arm|arm64|ia32|loong64|ppc64|riscv64|s390x|x64))?$/;
export const PLATFORM_FORM = 'a platform as Node names it, such as linux, darwin or linux-arm64';
export const THIS_PLATFORM = `${process.platform}-${process.arch}`;

export function checkRequirements(requires: Requirements | undefined, owner: string): void {
  requireKnownKeys(requires ?? {}, ['platforms', 'features'], `${owner}: requires`);
  const each = (key: keyof Requirements, isValid: (text: string) => boolean, form: string): void => {
    const list: unknown = requires?.[key] ?? [];
    if (Array.isArray(list) && list.every((item) => typeof item === 'string' && isValid(item))) return;
    throw new DefinitionError(`${owner}: requires.${key} must be a list, each item ${form}, not ${show(list)}`);
  };
  each('platforms', (text) => PLATFORM.test(text), PLATFORM_FORM);
  each('features', (text) => isIdentifier(text.replaceAll('-', '_')), 'a name');
}

/** Why the component cannot run there, if it cannot. What is left undefined is not checked. */
export function unmetRequirement(
  component: {
    readonly requires?: Requirements;
    readonly definition: { readonly spec: { readonly name: string; readonly requires?: Requirements } };
  },
  platform: string | undefined,
  features?: ReadonlySet<string>,
): string | undefined {
  const { name, requires } = component.definition.spec;
  for (const { platforms, features: needed } of [requires ?? {}, component.requires ?? {}]) {
    if (platform !== undefined && platforms && !platforms.some((one) => `${platform}-`.startsWith(`${one}-`)))
      return `${name} runs only on ${platforms.join(' or ')}, not on ${platform}`;
    const missing = features && needed?.filter((feature) => !features.has(feature));
    if (missing?.length)
      return `${name} needs the feature ${missing.join(' and ')}, which its node lacks. Add it to features`;
  }
  return undefined;
}
