/** In the order of their codes on the wire. */
export const CONSISTENCIES = [
  'ANY',
  'ONE',
  'TWO',
  'THREE',
  'QUORUM',
  'ALL',
  'LOCAL_QUORUM',
  'EACH_QUORUM',
  'SERIAL',
  'LOCAL_SERIAL',
  'LOCAL_ONE',
] as const;

export type Consistency = (typeof CONSISTENCIES)[number];
export type SerialConsistency = 'SERIAL' | 'LOCAL_SERIAL';
