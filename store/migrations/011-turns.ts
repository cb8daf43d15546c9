export const sql: string = `
-- The question that a turn ended in, and the calls that later turns may draw on.
alter table fourfold.conversation_turns add asked jsonb, add calls jsonb;
alter table fourfold.conversation_turns alter asked set statistics 0, alter calls set statistics 0;
`;
