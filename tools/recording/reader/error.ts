import { UsageError } from '../../launch/usage-error.js';

/** A file cannot be read as a recording. The message names it. */
export class RecordingError extends UsageError {}

/** A file may well have been a recording, but its head is not whole. The recording's other files can still be read. */
export class SpoiltHead extends RecordingError {}
