import { z } from 'zod';
import { VERSION } from '../../../config/version.js';
import {
  U32,
  U8,
  channel,
  command,
  defineComponent,
  defineEnum,
  defineStruct,
  event,
  string,
} from '../../../framework/index.js';
import { Enabled } from '../../common/ping.js';
import { channelsNamed } from '../channels-named.js';

const VersionType = defineEnum('Svc.VersionType', ['PROJECT', 'FRAMEWORK', 'LIBRARY', 'CUSTOM', 'ALL'], U8);
const version = string(80);
const CustomVersion = defineStruct('Svc.Version.CustomVersionDb', {
  version_enum: U32,
  version_value: version,
  version_status: defineEnum('Svc.VersionStatus', ['OK', 'FAILURE'], U8),
});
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
    ...channelsNamed(CUSTOM_CHANNELS, channel(CustomVersion)),
    ...channelsNamed(LIBRARY_CHANNELS, channel(version)),
  },
}).implement(({ config, log, tlm }) => {
  const framework = `tprime ${VERSION}`;
  const reports = {
    PROJECT: [log.ProjectVersion, [config.project]],
    FRAMEWORK: [log.FrameworkVersion, [framework]],
    LIBRARY: [log.LibraryVersions, config.libraries],
    CUSTOM: [log.CustomVersions, config.custom],
  } as const;
  let withTelemetry = true;

  function writeChannels(): void {
    tlm.FrameworkVersion(framework);
    tlm.ProjectVersion(config.project);
    for (const [index, version_value] of config.custom.slice(0, NUMBERS.length).entries()) {
      tlm[CUSTOM_CHANNELS[index]!]({ version_enum: index, version_value, version_status: 'OK' });
    }
    for (const [index, library] of config.libraries.slice(0, NUMBERS.length).entries()) {
      tlm[LIBRARY_CHANNELS[index]!](library);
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
        for (const [report, versions] of type === 'ALL' ? Object.values(reports) : [reports[type]]) {
          for (const version of versions) report({ version });
        }
        if (withTelemetry) writeChannels();
        return 'OK';
      },
    },
  };
});
