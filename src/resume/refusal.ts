import { SorterError } from '../base/errors.js';

/** The run in the directory cannot be gone on with. Nothing has been changed. */
export class Refusal extends SorterError {
  constructor(directory: string, reasons: string[]) {
    super('usage', `cannot resume the run in ${directory}: ${reasons.join('; ')}`);
  }
}
