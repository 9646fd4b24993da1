import { MAX_LISTED_IN_MESSAGE } from '../limits/volume.js';

/** A list that is short enough for a message, however many items a hostile table has. */
export function listed(items: readonly string[], separator = ', '): string {
  const shown = items.slice(0, MAX_LISTED_IN_MESSAGE).join(separator);
  return items.length > MAX_LISTED_IN_MESSAGE ? `${shown} and ${items.length - MAX_LISTED_IN_MESSAGE} more` : shown;
}
