// Saving the same rows as plain objects, as instances of a class, and as arrays.

const FORMS = [
  { label: 'objects', contestant: 'ringwire.save' },
  { label: 'instances', contestant: 'ringwire.saveInstances' },
  { label: 'arrays', contestant: 'ringwire.saveArrays' },
];

export async function run(arena) {
  const saves = await arena.raceSaves(await arena.workloads(), FORMS);
  const targets = saves.tables.flatMap((table) => [
    [...saves.ratio(table, 'instances', 'objects', 'cpu', 'CPU, '), '<=', 1.3],
    saves.ratio(table, 'arrays', 'objects', 'cpu', 'CPU, '),
  ]);
  return { results: saves.entries, targets };
}
