export const sql: string = "";
