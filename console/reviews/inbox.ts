import { createContext } from "preact";
import { useEffect } from "preact/hooks";
import type { Page } from "../../core/page.js";
import type { Review } from "../../core/review.js";
import { useResource } from "../api/use-resource.js";

const LOOK_MS = 15_000;

/** The open reviews, as the header counts them. */
export interface Inbox {
  /** Absent when there are none. */
  count?: string;
  /** Changes when a review has come, gone or been escalated. */
  revision?: string;
  refresh(): void;
}

export const InboxContext = createContext<Inbox>({ refresh() {} });

export function useInbox(): Inbox {
  const { data, reload } = useResource<Page<Review>>("reviews");
  useEffect(() => {
    const timer = setInterval(() => document.hidden || reload(), LOOK_MS);
    return () => clearInterval(timer);
  }, []);
  return {
    count: data?.items.length ? `${data.items.length}${data.next ? "+" : ""}` : undefined,
    revision: data?.items.map(({ id, escalations }) => `${id}:${escalations}`).join(),
    refresh: reload,
  };
}
