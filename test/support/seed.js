import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.RINGWIRE_TEST_SEED ?? 20130101) });
