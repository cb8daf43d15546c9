import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import { AsyncLocalStorageProviderSingleton as ambient } from "@langchain/core/singletons";

const TRACING_VARIABLES = ["LANGSMITH_TRACING", "LANGSMITH_TRACING_V2", "LANGCHAIN_TRACING", "LANGCHAIN_TRACING_V2"];

/** Called from inside a LangChain agent, a graph would otherwise become its subgraph, and take its checkpointer. */
export function isolated<T>(work: () => T): T {
  return ambient.getInstance().run(undefined, work);
}

/** LangChain uploads every graph's state when the environment says so, unless a tracer is already in place. */
export function untraced(): { callbacks?: BaseCallbackHandler[] } {
  return TRACING_VARIABLES.some((name) => process.env[name]) ? { callbacks: [new SilentTracer()] } : {};
}

class SilentTracer extends BaseCallbackHandler {
  name = "langchain_tracer";
  getRunTreeWithTracingConfig(): undefined {}
  updateFromRunTree(): void {}
}
