const SECRET_VARIABLE = /(KEY|TOKEN|SECRET|PASSWORD)$/;
const URL_PASSWORD = /(\b[a-z][a-z0-9+.-]{0,20}:\/\/[^\s:/@]{0,200}:)\S{1,500}@/gi;
const PASSWORD_PARAMETER = /\b(password=)[^\s&]+/gi;
const KEY_SHAPE = /\b(?:sk-|xox[a-z]-|ffk_)[\w*-]{8,}|\bBearer [\w.~+/=-]{12,}/g;

/** Removes passwords in URLs, well-known key shapes, and the values of secret environment variables. */
export function redact(text: string, secrets: (string | undefined)[] = []): string {
  const fromEnvironment = Object.keys(process.env)
    .filter((name) => SECRET_VARIABLE.test(name))
    .map((name) => process.env[name]);
  let safe = text;
  for (const secret of [...secrets, ...fromEnvironment]) {
    if (secret && secret.length >= 6) safe = safe.replaceAll(secret, "***");
  }
  return safe.replace(URL_PASSWORD, "$1***@").replace(PASSWORD_PARAMETER, "$1***").replace(KEY_SHAPE, "***");
}
