import { readFileSync, statSync, type Stats } from 'node:fs';
import { DeviceError } from './device.js';

const GROUP_READS_AND_WRITES = 0o060;

/** The group's name, or its number if this machine's own list does not have it. */
function groupName(gid: number): string {
  try {
    const groups = readFileSync('/etc/group', 'utf8')
      .split('\n')
      .map((line) => line.split(':'));
    return groups.find((fields) => fields[2] === String(gid))?.[0] ?? String(gid);
  } catch {
    return String(gid);
  }
}

/** Says what would let this user open a device. */
export function whyDenied(path: string): DeviceError {
  let stats: Stats;
  try {
    stats = statSync(path);
  } catch {
    return new DeviceError('unavailable', 'permission denied for a folder on its path');
  }
  const group = groupName(stats.gid);
  if ((stats.mode & GROUP_READS_AND_WRITES) === GROUP_READS_AND_WRITES) return DeviceError.deniedOutside(group);
  return new DeviceError(
    'unavailable',
    `permission denied, even to its group ${group}; a udev rule can give it to a group with mode 0660`,
  );
}
