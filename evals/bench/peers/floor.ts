import pg from "pg";
import { type Contender, STEP_NAMES } from "../contender.js";

/** Six bare commits: the least that six durable steps can cost. */
export const contender: Contender = async (url, work) => {
  const pool = new pg.Pool({ connectionString: url });
  await pool.query("create table steps (run text, step text, primary key (run, step))");
  return async (id) => {
    for (const name of STEP_NAMES) {
      await work(id);
      await pool.query("insert into steps values ($1, $2)", [id, name]);
    }
    return true;
  };
};
