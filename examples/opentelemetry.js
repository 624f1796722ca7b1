// Feeds a client's metrics and events to OpenTelemetry. Swap the console exporter for that of your collector.
import { subscribe } from 'node:diagnostics_channel';
import { metrics } from '@opentelemetry/api';
import {
  ConsoleMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics';
import { connect } from 'ringwire';

function instrument(db, meter) {
  const forEachNode = (instrument, observe) =>
    instrument.addCallback((result) => {
      for (const node of db.metrics().nodes) {
        observe(node, (value, more) => result.observe(value, { 'server.address': node.address, ...more }));
      }
    });
  const counter = (name, unit, observe) =>
    forEachNode(meter.createObservableCounter(name, { unit }), observe);
  const gauge = (name, unit, observe) => forEachNode(meter.createObservableGauge(name, { unit }), observe);

  counter('ringwire.requests', '{request}', (node, record) => record(node.requests));
  counter('ringwire.retries', '{request}', (node, record) => record(node.retries));
  counter('ringwire.io', 'By', (node, record) => {
    record(node.bytesSent, { 'network.io.direction': 'transmit' });
    record(node.bytesReceived, { 'network.io.direction': 'receive' });
  });
  counter('ringwire.errors', '{error}', (node, record) => {
    for (const [code, count] of Object.entries(node.errors)) record(count, { 'error.type': code });
  });
  gauge('ringwire.connections', '{connection}', (node, record) => record(node.connections));
  gauge('ringwire.in_flight', '{request}', (node, record) => record(node.inFlight));
  gauge('ringwire.write_limit', '{request}', (node, record) => record(node.writeLimit));
  gauge('ringwire.latency', 'ms', (node, record) => {
    for (const [percentile, ms] of Object.entries(node.latencyMs ?? {})) record(ms, { percentile });
  });

  // Percentiles of several processes cannot be added up. A histogram that is fed by events can.
  const duration = meter.createHistogram('db.client.operation.duration', {
    unit: 's',
    advice: { explicitBucketBoundaries: [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10] },
  });
  subscribe('ringwire:request', ({ address, durationMs, error }) =>
    duration.record(durationMs / 1000, {
      'server.address': address,
      ...(error && { 'error.type': error.code }),
    }),
  );
}

const provider = new MeterProvider({
  readers: [new PeriodicExportingMetricReader({ exporter: new ConsoleMetricExporter() })],
});
metrics.setGlobalMeterProvider(provider);

const db = await connect(process.env.RINGWIRE_URL ?? 'cassandra://127.0.0.1');
instrument(db, metrics.getMeter('ringwire'));

for (let i = 0; i < 100; i++) await db.execute('SELECT release_version FROM system.local');

await provider.shutdown();
await db.close();
