export interface FlagDefinition {
  readonly flags: string;
  readonly help: string;
  readonly choices?: readonly string[];
  readonly default?: string;
}

/** All that the parser and the help need to know of a command. */
export interface CommandHelp {
  /** One word, or a group and a word. */
  readonly name: string;
  readonly summary: string;
  readonly aliases?: readonly string[];
  /** Runs when its group is named alone. */
  readonly isDefault?: boolean;
  readonly args?: readonly (readonly [syntax: string, help: string])[];
  readonly flags?: readonly FlagDefinition[];
  readonly examples: readonly string[];
}
