import type { VNode } from "preact";
import type { Result } from "../../core/result.js";
import { SourceLink } from "../source/source-link.js";
import { Section } from "../ui/section.js";

/** The filled fields of a typed answer, each of which opens onto its quotes. */
export function Output({ output, claims }: Pick<Result, "output" | "claims">): VNode | null {
  const paths = [...new Set(claims.flatMap(({ fields = [] }) => fields))];
  if (output === undefined) return null;
  return (
    <Section title="Output">
      <ul class="omitted">
        {paths.map((path) => {
          const value = path.split(".").reduce<unknown>((within, key) => Object(within)[key], output);
          const citations = claims.filter(({ fields }) => fields?.includes(path)).flatMap((claim) => claim.citations);
          return (
            <li key={path} dir="auto">
              <code>{path}</code>{" "}
              <SourceLink to={{ citations }} class="claim">
                {JSON.stringify(value)}
              </SourceLink>
            </li>
          );
        })}
      </ul>
    </Section>
  );
}
