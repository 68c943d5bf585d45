import { compareJsonNodes, type JsonNode } from './json-node.ts';
import { parseJson } from './json-parser.ts';
import { printJson, storedJsonText } from './json-text.ts';

/** Dolt stores documents deeper than MySQL accepts. */
const MAX_STORED_DEPTH = 2000;

/** A JSON document. One from storage is parsed only if something looks inside, and keeps its stored text. */
export class Json {
  private parsed: JsonNode | undefined;
  private stored: string | undefined;

  private constructor(node: JsonNode | undefined, stored: string | undefined) {
    this.parsed = node;
    this.stored = stored;
  }

  static of(node: JsonNode): Json {
    return new Json(node, undefined);
  }

  /** Throws `JsonSyntaxError`. */
  static parse(text: string): Json {
    return Json.of(parseJson(text));
  }

  /** For text that is known to be valid. */
  static fromStored(text: string): Json {
    return new Json(undefined, text);
  }

  get node(): JsonNode {
    if (this.parsed === undefined) this.parsed = parseJson(this.toStored(), MAX_STORED_DEPTH);
    return this.parsed;
  }

  /** The text that Dolt would store. */
  toStored(): string {
    this.stored ??= storedJsonText(this.node);
    return this.stored;
  }

  /** The text that MySQL would show. */
  toString(): string {
    return printJson(this.node);
  }

  compare(other: Json): number {
    return this.stored !== undefined && this.stored === other.stored ? 0 : compareJsonNodes(this.node, other.node);
  }
}
