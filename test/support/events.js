import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { onTestFinished } from 'vitest';

/** The events of a `ringwire:` channel that concern the nodes of `proxy`, from now until the test ends. */
export function recordEvents(name, proxy) {
  const events = [];
  const listener = (event) =>
    proxy.connectOptions.contactPoints.includes(event.address) && events.push(event);
  subscribe(`ringwire:${name}`, listener);
  onTestFinished(() => void unsubscribe(`ringwire:${name}`, listener));
  return events;
}
