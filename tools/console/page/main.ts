import type { Description, Update } from '../protocol.js';
import { Refused, ask } from './api.js';
import { commandsPanel } from './commands.js';
import { byId, clockTime, setText, showTimesInUtc } from './dom.js';
import { eventsPanel } from './events.js';
import { enableLayout, removeTopologyPanel } from './layout.js';
import { Plots } from './plots.js';
import { statesPanel } from './states.js';
import { TelemetryPanel } from './telemetry.js';
import { topologyPanel } from './topology.js';
import { Transport } from './transport.js';

const PERIOD_MS = 250;
const banner = byId('banner');
let heardAt = Date.now();
let isRecording = false;
/** Whether to ask for the next update at once. */
let isHurried = false;
let endRest = (): void => undefined;

function hurry(): void {
  isHurried = true;
  endRest();
}

async function rest(): Promise<void> {
  if (!isHurried) {
    await new Promise<void>((resolve) => {
      endRest = resolve;
      setTimeout(resolve, PERIOD_MS);
    });
  }
  isHurried = false;
}

/** Keeps asking, and says so on the page for as long as there is no answer. */
async function insist<T>(path: () => string, onSilence?: () => void): Promise<T> {
  for (;;) {
    try {
      const answer = await ask<T>(path());
      banner.hidden = true;
      heardAt = Date.now();
      return answer;
    } catch (error) {
      const silence = `${isRecording ? 'tprime replay' : 'The deployment'} does not answer`;
      const why = error instanceof Refused ? error.message : silence;
      banner.hidden = false;
      setText(banner, isRecording ? `${why}.` : `${why}. What you see is from ${clockTime(heardAt / 1000)}.`);
      onSilence?.();
      await new Promise((resolve) => setTimeout(resolve, 4 * PERIOD_MS));
    }
  }
}

enableLayout();
const description = await insist<Description>(() => 'description');
document.title = `${description.name} · tprime`;
setText(byId('name'), description.name);
const { recording } = description;
isRecording = recording !== undefined;
if (recording?.isUtc) showTimesInUtc();
const transport = recording && new Transport(recording, hurry);
const plots = new Plots();
if (recording) plots.offerWhole(recording.duration);
const live = [statesPanel(description), commandsPanel(description)];
const telemetry = new TelemetryPanel(description, plots);
const panels: ((update: Update) => void)[] = [...live, eventsPanel(description)];
if (description.instances.length > 0) panels.push(topologyPanel(description));
else removeTopologyPanel();

/** The number of the last line that the page has. */
let after = 0;
for (;;) {
  const query = (): URLSearchParams =>
    new URLSearchParams([
      ['after', String(after)],
      ['span', String(plots.span)],
      ...plots.names.map((name) => ['plot', name]),
      ...telemetry.unfolded.map((name) => ['whole', name]),
    ]);
  const update = await insist<Update>(
    () => `update?${query().toString()}`,
    () => live.forEach((show) => show()),
  );
  if (update.run !== description.run) {
    // The deployment has been started again, perhaps with another topology.
    location.reload();
    break;
  }
  after = update.lastLine;
  for (const show of panels) show(update);
  telemetry.show(update);
  plots.show(update);
  if (update.playback) transport?.show(update.playback);
  await rest();
}
