export const sql: string = `
CREATE TABLE fourfold.calibrations (
  version bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  pattern text NOT NULL,
  -- Empty for a pattern that ran with no model.
  model text NOT NULL,
  calibration jsonb NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX calibrations_newest ON fourfold.calibrations (pattern, model, version DESC);
`;
