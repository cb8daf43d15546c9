// The reply of GET /v1/discovery.
export interface JsonSchema {
  type?: string | string[];
  description?: string;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  enum?: unknown[];
  default?: unknown;
}

interface Described {
  name: string;
  description: string;
  input: JsonSchema;
  output: JsonSchema;
}

export interface WorkflowEntry extends Described {
  examples: string[];
  writes: boolean;
  steps: { name: string; tool: string }[];
}

export interface ToolEntry extends Described {
  effect: "read" | "write";
  undoable: boolean;
}

export interface Discovery {
  workflows: WorkflowEntry[];
  tools: ToolEntry[];
  patterns: { name: string; description: string; examples: string[] }[];
}
