import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** Characters on each side of the quote. A whole book would take seconds to lay out. */
const REACH = 5000;

export function Excerpt(props: { text: string; start: number; end: number; isCode: boolean }): VNode {
  const { text, start, end, isCode } = props;
  const [reach, setReach] = useState(REACH);
  const box = useRef<HTMLDivElement>(null);
  const mark = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    if (!mark.current || !box.current) return;
    const { offsetTop, offsetHeight } = mark.current;
    const room = box.current.clientHeight;
    box.current.scrollTop = offsetTop + offsetHeight < room * 0.9 ? 0 : offsetTop - room / 4;
  }, [start, end]);

  const [from, to] = [Math.max(0, start - reach), end + reach];
  const more = (
    <button type="button" class="more" onClick={() => setReach(reach * 10)}>
      Show more of the text
    </button>
  );
  return (
    <div ref={box} class={isCode ? "excerpt code" : "excerpt"}>
      {from > 0 && more}
      <p dir="auto">
        {text.slice(from, start)}
        {end > start && <mark ref={mark}>{text.slice(start, end)}</mark>}
        {text.slice(Math.max(start, end), to)}
      </p>
      {to < text.length && more}
    </div>
  );
}
