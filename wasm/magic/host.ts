// What src/identify/builtin/matcher.ts supplies.

export declare const WORK_UNITS: i32;
export declare const RULE_WORK_UNITS: i32;
export declare const USE_DEPTH: i32;
export declare const INDIRECT_COUNT: i32;
export declare const REGEX_BYTES: i32;
export declare const JSON_DEPTH: i32;

/** Puts a rule's message into the description at `position`, and returns the description's length. */
export declare function say(position: i32, rule: usize, joint: i32, printed: i32, first: i32, second: i32): i32;

/** Whether a DER item's content is what the rule asks for. */
export declare function hasDerValue(rule: usize, start: usize, end: usize): bool;

/** Throws. */
export declare function giveUp(): void;
