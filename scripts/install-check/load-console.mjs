// Fetches the console's page, and every script and style sheet that it names.
const base = `${process.argv[2]}/`;
const page = await (await fetch(base)).text();
const assets = [...page.matchAll(/(?:src|href)="([^"]+\.(?:js|css)[^"]*)"/g)].map(([, path]) => new URL(path, base));
const loads = async (response) => response.ok && (await response.text()) !== "";
const loaded = await Promise.all(assets.map((url) => fetch(url).then(loads)));
console.log(loaded.length > 0 && loaded.every(Boolean) ? "The console loads." : `Broken:\n${page}`);
