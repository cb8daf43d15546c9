/** The server-sent events of a reply. An EventSource would do, if it could send a key or a body. */
export async function* framesIn({ body }: Response): AsyncGenerator<{ event?: string; data: string }> {
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const frames = (unread + chunk.value).split("\n\n");
      unread = frames.pop() ?? "";
      for (const frame of frames) {
        const data = /^data: (.*)$/m.exec(frame)?.[1];
        if (data !== undefined) yield { event: /^event: (.*)$/m.exec(frame)?.[1], data };
      }
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}
