import { z } from 'zod';
import { VERSION } from '../../../config/version.js';
import { U8, channel, command, defineComponent, defineEnum, event, string } from '../../../framework/index.js';
import { channelsNamed } from '../channels-named.js';
import { Enabled } from './enabled.js';

const VersionType = defineEnum('Svc.VersionType', ['PROJECT', 'FRAMEWORK', 'LIBRARY', 'CUSTOM', 'ALL'], U8);
const version = string(80);
const NUMBERS = ['01', '02', '03', '04', '05', '06', '07', '08', '09', '10'] as const;
const CUSTOM_CHANNELS = NUMBERS.map((number) => `CustomVersion${number}` as const);
const LIBRARY_CHANNELS = NUMBERS.map((number) => `LibraryVersion${number}` as const);
const text = z.string().refine((given) => Buffer.byteLength(given) <= 80, 'can have at most 80 bytes');

export const Version = defineComponent({
  name: 'Svc.Version',
  description: 'Reports the versions of the project, of tprime and of libraries.',
  kind: 'passive',
  config: z.object({
    project: text.default('unversioned'),
    libraries: z.array(text).max(64).default([]),
    custom: z.array(text).max(64).default([]),
  }),
  commands: { ENABLE: command({ enable: Enabled }), VERSION: command({ version_type: VersionType }) },
  events: {
    FrameworkVersion: event('ACTIVITY_LO', 'Framework version: {}', { version }),
    ProjectVersion: event('ACTIVITY_LO', 'Project version: {}', { version }),
    LibraryVersions: event('ACTIVITY_LO', 'Library version: {}', { version }),
    CustomVersions: event('ACTIVITY_LO', 'Custom version: {}', { version }),
  },
  telemetry: {
    FrameworkVersion: channel(version),
    ProjectVersion: channel(version),
    // F´ has a struct for these. GDS 3.5's product decoder cannot load a dictionary with a string in a struct.
    ...channelsNamed(CUSTOM_CHANNELS, channel(version)),
    ...channelsNamed(LIBRARY_CHANNELS, channel(version)),
  },
}).implement(({ config, log, tlm }) => {
  const framework = `tprime ${VERSION}`;
  let withTelemetry = true;

  function writeChannels(): void {
    tlm.FrameworkVersion(framework);
    tlm.ProjectVersion(config.project);
    for (const [index, number] of NUMBERS.entries()) {
      const custom = config.custom[index];
      const library = config.libraries[index];
      if (custom !== undefined) tlm[`CustomVersion${number}`](custom);
      if (library !== undefined) tlm[`LibraryVersion${number}`](library);
    }
  }

  return {
    start: writeChannels,
    commands: {
      ENABLE({ enable }) {
        withTelemetry = enable === 'ENABLED';
        return 'OK';
      },
      VERSION({ version_type: type }) {
        const wants = (kind: typeof type): boolean => type === kind || type === 'ALL';
        if (wants('PROJECT')) log.ProjectVersion({ version: config.project });
        if (wants('FRAMEWORK')) log.FrameworkVersion({ version: framework });
        if (wants('LIBRARY')) for (const version of config.libraries) log.LibraryVersions({ version });
        if (wants('CUSTOM')) for (const version of config.custom) log.CustomVersions({ version });
        if (withTelemetry) writeChannels();
        return 'OK';
      },
    },
  };
});
