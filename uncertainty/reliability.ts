const SOURCE_RELIABILITY = {
  system_of_record: 95,
  peer_reviewed: 95,
  internal: 90,
  policy: 90,
  government: 90,
  academic_institution: 85,
  industry_leader: 80,
  reputable_news: 70,
  industry_blog: 60,
  personal_blog: 40,
  social_media: 25,
  unknown: 20,
  no_source: 0,
} as const;

const RELIABILITY_BY_TYPE = new Map<string, number>(Object.entries(SOURCE_RELIABILITY));

const AGE_PENALTIES = [
  { overYears: 5, factor: 0.7 },
  { overYears: 3, factor: 0.85 },
  { overYears: 1, factor: 0.95 },
];

/** About that of a source three and a half years old: a missing date neither passes for fresh nor rules out HIGH. */
const UNDATED_RECENCY = 70;
const RECENCY_HALF_LIFE_YEARS = 5;
const YEAR_MS = 365.25 * 86_400_000;

/**
 * How far a source can be trusted, from 0 to 100, less a penalty for its age. A source with no type is one of the
 * operator's own files, and counts as `internal`; a type that is not in the table counts as `unknown`.
 */
export function sourceReliability(sourceType: string | undefined, date?: string, today: Date = new Date()): number {
  const type = (sourceType?.trim() || "internal").toLowerCase().replace(/[\s-]+/g, "_");
  const age = ageInYears(date, today) ?? 0;
  const factor = AGE_PENALTIES.find(({ overYears }) => age > overYears)?.factor ?? 1;
  return (RELIABILITY_BY_TYPE.get(type) ?? SOURCE_RELIABILITY.unknown) * factor;
}

/** 100 in a source's first year, then halving every five years. `date` is an ISO year, month, day or instant. */
export function recency(date: string | undefined, today: Date = new Date()): number {
  const age = ageInYears(date, today);
  return age === undefined ? UNDATED_RECENCY : 100 * 0.5 ** (Math.max(0, age - 1) / RECENCY_HALF_LIFE_YEARS);
}

function ageInYears(date: string | undefined, today: Date): number | undefined {
  // Date.parse finds a date in nearly anything, such as "draft 2".
  if (date === undefined || !/^\d{4}(?:-|$)/.test(date)) return undefined;
  const age =
    date.length === 4 ? today.getUTCFullYear() - Number(date) : (today.getTime() - Date.parse(date)) / YEAR_MS;
  return Number.isNaN(age) ? undefined : age;
}
