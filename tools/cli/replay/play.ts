import { PlaybackView } from '../../console/playback/view.js';
import { complain } from '../../launch/process/complain.js';
import { UsageError } from '../../launch/usage-error.js';
import type { Stretch } from '../../recording/playback/survey.js';
import type { Recording } from '../../recording/reader/recording.js';
import { serveConsole } from '../serve-console.js';

/** Serves the console for a recording, until a signal comes. */
export async function playRecording(recording: Recording, wanted: Stretch, port: number): Promise<void> {
  const stretch = { start: Math.max(wanted.start, recording.start), end: Math.min(wanted.end, recording.end) };
  if (stretch.start > stretch.end) throw new UsageError('there is nothing to play');
  const view = new PlaybackView(recording, stretch, { warn: complain });
  try {
    await serveConsole(view, port);
  } finally {
    await view.close();
  }
}
