// Fetches the console's page, and every script and style sheet that it names.
const base = `${process.argv[2]}/`;
const page = await (await fetch(base)).text();
const assets = [...page.matchAll(/(?:src|href)="([^"]+\.(?:js|css)[^"]*)"/g)].map(([, path]) => new URL(path, base));
const responses = await Promise.all(assets.map((url) => fetch(url)));
console.log(assets.length > 0 && responses.every(({ ok }) => ok) ? "The console loads." : `Broken:\n${page}`);
