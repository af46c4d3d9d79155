export interface KeyNames {
  format: string;
  probe: string;
  /** A pattern for SCAN. */
  allRecords: string;
  record(kind: string, id: string): string;
  kindOf(recordKey: string): string;
  /** The start of two sorted sets: `/ids` in byte order, and `/expiry` by time. */
  list(kind: string, lookup: string): string;
  counter(name: string): string;
}

/** A prefix holds no slash, so the keys of two stores never meet, even if one prefix starts with the other. */
export function keyNames(prefix: string): KeyNames {
  return {
    format: `${prefix}store/format`,
    probe: `${prefix}store/probe`,
    allRecords: `${prefix}record/*`,
    record: (kind, id) => `${prefix}record/${encodeURIComponent(kind)}/${id}`,
    kindOf: (recordKey) => decodeURIComponent(recordKey.split('/')[1] ?? ''),
    list: (kind, lookup) => `${prefix}lookup/${encodeURIComponent(kind)}/${encodeURIComponent(lookup)}`,
    counter: (name) => `${prefix}counter/${name}`,
  };
}
