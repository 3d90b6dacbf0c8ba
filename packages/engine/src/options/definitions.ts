import { DEFAULT_VALUE_OPTIONS } from '@wimble/vector';

export type OptionDefinition = { readonly name: string; readonly description: string } & (
  | { readonly kind: 'boolean'; readonly default: boolean }
  | { readonly kind: 'integer'; readonly default: number; readonly min: number; readonly max: number }
  | { readonly kind: 'text'; readonly default: string }
  | { readonly kind: 'choice'; readonly default: string; readonly choices: readonly string[] }
);

function flag(name: string, value: boolean, description: string): OptionDefinition {
  return { kind: 'boolean', name, default: value, description };
}

function integer(name: string, value: number, [min, max]: [number, number], description: string): OptionDefinition {
  return { kind: 'integer', name, default: value, min, max, description };
}

function choice(name: string, value: string, choices: string[], description: string): OptionDefinition {
  return { kind: 'choice', name, default: value, choices, description };
}

const { bigint, decimal, date, timestamp } = DEFAULT_VALUE_OPTIONS;
const UNLIMITED = Number.MAX_SAFE_INTEGER;
/** The longest delay that a timer takes, which is 24 days. */
export const MAX_TIMEOUT_MS = 2 ** 31 - 1;
/** Operators size their scratch arrays by the batch, so a larger one only wastes memory. */
const MAX_BATCH_ROWS = 1 << 20;
/** A column of a row group is encoded within the 2 GiB of one WebAssembly memory. The size is Drill's default. */
const [MAX_BLOCK_ROWS, MAX_BLOCK_BYTES] = [1 << 24, 512 << 20];

export const OPTIONS: readonly OptionDefinition[] = [
  integer(
    'exec.batch_rows',
    8192,
    [1, MAX_BATCH_ROWS],
    'The number of rows in a batch. At the default, a worker with ample memory may read four times as many.',
  ),
  integer(
    'exec.memory.max_per_engine',
    0,
    [0, UNLIMITED],
    'The bytes that all queries may hold; 0 is 60% of the machine or container.',
  ),
  integer('exec.query.timeout_millis', 0, [0, MAX_TIMEOUT_MS], 'How long a statement may take; 0 is without limit.'),
  {
    kind: 'text',
    name: 'exec.spill.folder',
    default: '',
    description: "Where queries spill; empty is the system's temporary folder.",
  },
  flag('exec.spill.force', false, 'Whether everything that can spill does, for tests.'),
  flag('planner.disable_exchanges', false, 'Whether a query runs as one fragment, on the calling thread.'),
  flag('planner.enable_hashagg', true, 'Whether groups are found by hashing, and not by sorting.'),
  flag('planner.enable_optimizer', true, 'Whether plans are rewritten for speed.'),
  flag('planner.enable_pushdown', true, 'Whether plugins are offered filters and limits.'),
  integer(
    'planner.memory.max_query_memory_per_node',
    0,
    [0, UNLIMITED],
    "The bytes that one query may hold; 0 is two thirds of the engine's.",
  ),
  choice('planner.missing_columns', 'error', ['error', 'null'], 'What a column that a table lacks gives.'),
  integer('planner.slice_target', 100_000, [1, UNLIMITED], 'The estimated rows that justify using workers.'),
  integer('planner.width.max_per_node', 0, [0, UNLIMITED], 'The most workers that one query uses; 0 is all.'),
  choice(
    'result.bigint',
    bigint,
    ['auto', 'number', 'bigint', 'string'],
    'The JS type of a BIGINT; auto is a number, or a bigint beyond 2^53.',
  ),
  choice('result.date', date, ['string', 'date'], 'The JS type of a DATE; date is a Date at midnight UTC.'),
  choice(
    'result.decimal',
    decimal,
    ['auto', 'number', 'string'],
    'The JS type of a DECIMAL; auto is a number where that keeps the value, else a string.',
  ),
  choice('result.timestamp', timestamp, ['date', 'string'], 'The JS type of a TIMESTAMP; string keeps microseconds.'),
  choice('store.format', 'parquet', ['parquet', 'json', 'csv', 'csvh', 'tsv', 'psv'], 'The format of new tables.'),
  choice(
    'store.infer_schema',
    'sample',
    ['sample', 'all'],
    'Whether types come from a sample or from a first pass over all rows.',
  ),
  flag('store.json.all_text_mode', false, 'Whether every JSON scalar is read as text.'),
  flag('store.json.read_numbers_as_double', false, 'Whether every JSON number is read as a DOUBLE.'),
  flag('store.json.reader.allow_nan_inf', true, 'Whether JSON may hold NaN and Infinity.'),
  flag('store.json.reader.skip_invalid_records', false, 'Whether malformed JSON records are skipped, with a warning.'),
  flag('store.json.writer.skip_null_fields', false, 'Whether a member that is NULL is left out of written JSON.'),
  flag('store.json.writer.uglify', true, 'Whether each row of written JSON is one line, and not indented.'),
  integer('store.parquet.block-rows', 122_880, [1, MAX_BLOCK_ROWS], 'The most rows in a written row group.'),
  integer('store.parquet.block-size', 64 << 20, [1, MAX_BLOCK_BYTES], 'The bytes in memory that end a row group.'),
  choice('store.parquet.compression', 'snappy', ['none', 'snappy', 'gzip', 'brotli'], 'The codec of written Parquet.'),
  integer('store.parquet.page-size', 1 << 20, [1, MAX_BLOCK_BYTES], 'The bytes of values that end a written page.'),
  flag('store.text.writer.add_header', true, 'Whether a written text file starts with the names of its columns.'),
  flag('store.text.writer.force_quotes', false, 'Whether every written field but NULL is in quotes.'),
];
