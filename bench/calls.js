// The one loop that drives single calls, whichever client makes them.

export function inParallel(items, width, work) {
  const queue = items.values();
  return Promise.all(
    Array.from({ length: width }, async () => {
      for (const item of queue) await work(item);
    }),
  );
}

/** Keeps `atOnce` calls running, each of which follows the reply to another. Latencies are in milliseconds. */
export async function timeCalls(params, atOnce, call, warningsOf) {
  const latencies = new Float64Array(params.length);
  const total = { rows: 0, distance: 0, warnings: 0 };
  await inParallel(params, atOnce, async (values) => {
    const start = performance.now();
    const result = await call(values);
    latencies[total.rows++] = performance.now() - start;
    total.distance += result.rows?.[0]?.distance ?? 0;
    total.warnings += warningsOf(result);
  });
  return { ...total, latencies };
}
