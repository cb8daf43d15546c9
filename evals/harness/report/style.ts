import { type Markup, markup } from "./markup.js";

export const style: Markup = markup`
:root { color-scheme: light dark; --page: #fbfbf9; --card: #fff; --ink: #1c1f23; --soft: #5d646d; --rule: #dfe2e5;
  --accent: #1f5fbf; --good: #17703a; --bad: #b3261e; }
@media (prefers-color-scheme: dark) {
  :root { --page: #14171a; --card: #1c2024; --ink: #e7e9ec; --soft: #9ba3ad; --rule: #333a41;
    --accent: #7db1ff; --good: #6fcf8f; --bad: #ff8f87; }
}
body { max-width: 62rem; margin: 0 auto; padding: 2rem 1rem; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; }
h1 { margin: 0; font-size: 1.5rem; }
h2 { margin: 2.25rem 0 .5rem; font-size: 1.1rem; }
h1, p, summary, dd { overflow-wrap: anywhere; }
.soft, th, dt, figcaption { color: var(--soft); }
.good { color: var(--good); }
.bad { color: var(--bad); }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(11rem, 1fr)); gap: 1rem; margin-top: 1.25rem; }
.cards.wide { grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); margin-top: 0; }
.cards > * { margin: 0; padding: 1rem; background: var(--card); border: 1px solid var(--rule); border-radius: 8px; }
.cards strong { display: block; font-size: 1.75rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
table.full { width: 100%; }
th, td { padding: .35rem .75rem; border-bottom: 1px solid var(--rule); text-align: right; white-space: nowrap; }
th { font-weight: 500; }
tr > :first-child { padding-left: 0; text-align: left; white-space: normal; }
svg text { fill: var(--soft); font-size: 12px; }
svg circle { fill: var(--accent); }
.grid { stroke: var(--rule); }
.ideal { stroke: var(--soft); stroke-dasharray: 4 4; }
.range { stroke: var(--accent); stroke-width: 2; opacity: .4; }
.curve { fill: none; stroke: var(--accent); stroke-width: 2; }
details { padding: .4rem 0; border-bottom: 1px solid var(--rule); }
summary { cursor: pointer; }
summary b { display: inline-block; min-width: 5rem; }
dl { display: grid; grid-template-columns: 5rem 1fr; gap: .15rem .25rem; margin: .5rem 0 .5rem 1.1rem; }
dd { margin: 0; white-space: pre-wrap; }
`;
