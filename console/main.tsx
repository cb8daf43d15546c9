import { render } from "preact";
import { App } from "./shell/app.js";

// The script is served from console/ beside the API, wherever that is mounted.
render(<App base={new URL("..", import.meta.url)} />, document.body);
