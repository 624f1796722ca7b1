// A second table, unlike the flights, so that nothing is tuned to one data set. Its rows are generated from their numbers.
import { createHash } from 'node:crypto';

export const ORDERS = 200_000;

export const ORDER_TYPES = {
  id: 'uuid',
  placed: 'timeuuid',
  customer: 'text',
  address: 'text',
  latitude: 'double',
  longitude: 'double',
  account: 'bigint',
  cents: 'bigint',
  labels: 'map<text, text>',
};

const CUSTOMERS = [
  'Zoë Müller',
  'Søren Åberg',
  'Łucja Wójcik',
  'Αθηνά Παππά',
  'Иван Петров',
  '山田 花子',
  'José Núñez',
];
const STREETS = [
  'Rue de l’Église',
  'Königstraße',
  'ул. Пушкина',
  '中山路',
  'Praça São João',
  'Nørrebrogade 🚲',
];
const CHANNELS = ['web', 'app', 'téléphone'];

function uuidOf(bytes, version) {
  const hex = bytes.toString('hex');
  const parts = [hex.slice(0, 8), hex.slice(8, 12), version + hex.slice(13, 16), `8${hex.slice(17, 20)}`];
  return [...parts, hex.slice(20)].join('-');
}

export function* orders(count = ORDERS) {
  for (let i = 0; i < count; i++) {
    const bytes = createHash('sha512').update(`order ${i}`).digest();
    const pick = (list, at) => list[bytes[at] % list.length];
    yield {
      id: uuidOf(bytes.subarray(0, 16), 4),
      placed: uuidOf(bytes.subarray(16, 32), 1),
      customer: pick(CUSTOMERS, 32),
      address: [pick(STREETS, 33), bytes[34]].join(' '),
      latitude: bytes.readInt32BE(36) / 2 ** 25,
      longitude: bytes.readInt32BE(40) / 2 ** 24,
      account: bytes.readBigInt64BE(44),
      cents: BigInt(bytes.readUInt16BE(52)),
      // The keys are not in the server's order.
      labels: new Map([
        ['via', pick(CHANNELS, 54)],
        ['coupon', bytes.toString('hex', 55, 58)],
      ]),
    };
  }
}
