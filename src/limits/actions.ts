/** Bounds on templates, exports and programs. */

/** Far more than any path or message needs, and too little to nest deeply enough to exhaust the stack. */
export const MAX_TEMPLATE_LENGTH = 4096;

/** No name is wider. */
export const MAX_TEMPLATE_PADDING = 255;
