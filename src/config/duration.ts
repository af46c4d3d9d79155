export const DURATION_PATTERN = /^(?=\d)(?:(\d{1,9})d)?(?:(\d{1,9})h)?(?:(\d{1,9})m)?(?:(\d{1,9})s)?$/;

const DAY = 86_400;
const UNIT_SECONDS = [DAY, 3600, 60, 1];
const LONGEST = 36_500 * DAY;

/** The seconds in a duration such as `30s`, `10m` or `1d2h`; undefined for other text and for more than 100 years. */
export function parseDuration(text: string): number | undefined {
  const match = DURATION_PATTERN.exec(text);
  if (!match) return undefined;
  const seconds = UNIT_SECONDS.reduce((sum, unit, index) => sum + unit * Number(match[index + 1] ?? 0), 0);
  return seconds <= LONGEST ? seconds : undefined;
}
