import { IssuantError } from '../../config/errors.js';
import type { Fault } from './row.js';

const MAX_FAULTS_SHOWN = 50;
const MAX_COLUMNS_NAMED = 30;
const MAX_COLUMN_LENGTH = 60;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const shownColumn = (column: string): string => column.slice(0, MAX_COLUMN_LENGTH).replace(/\p{C}/gu, '?');

/** What a reading of the file has to tell, in a size that does not grow with the file. */
export class Findings {
  readonly sources = new Set<string>();
  private readonly ignored = new Set<string>();
  private readonly warned = new Map<string, { users: number; first: number }>();
  private readonly faults: { row: number; text: string }[] = [];
  private faultCount = 0;

  constructor(private readonly unit: string) {}

  fault(row: number, { column, message }: Fault): void {
    this.faultCount++;
    if (this.faults.length === MAX_FAULTS_SHOWN) return;
    const place = column === undefined ? '' : `, ${this.unit === 'row' ? 'column' : 'field'} ${shownColumn(column)}`;
    this.faults.push({ row, text: `${this.unit} ${row}${place}: ${message}` });
  }

  warn(row: number, text: string): void {
    const { users = 0, first = row } = this.warned.get(text) ?? {};
    this.warned.set(text, { users: users + 1, first });
  }

  ignore(column: string): void {
    if (this.ignored.size < MAX_COLUMNS_NAMED) this.ignored.add(shownColumn(column) || '(no name)');
  }

  warnings(): string[] {
    const lines = [...this.warned].map(
      ([text, { users, first }]) => `${counted(users, 'user')} ${text} (first: ${this.unit} ${first}).`,
    );
    return this.ignored.size > 0 ? [...lines, `Not imported: ${[...this.ignored].join(', ')}.`] : lines;
  }

  /** Throws the faults, if there are any. */
  refuse(file: string, consequence = ''): void {
    if (this.faultCount === 0) return;
    const lines = this.faults.sort((a, b) => a.row - b.row).map(({ text }) => text);
    const shown = this.faultCount > lines.length ? `, of which ${lines.length} are shown` : '';
    const summary = `${file} has ${counted(this.faultCount, 'error')}${shown}.${consequence}`;
    throw new IssuantError('import_invalid', [...lines, summary].join('\n'));
  }
}
