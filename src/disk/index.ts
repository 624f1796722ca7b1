// What every job that keeps files needs: errors that name the file, and checkpoints.
export { CheckpointFile, differingKey } from './checkpoint-file.js';
export {
  accessError,
  atLine,
  diskProblemOf,
  FileError,
  type Place,
  showPlace,
  withAccessErrors,
} from './file-error.js';
