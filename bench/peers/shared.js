// What every contender is given, so that each signs the same claims with a key of the same size.
export const CLIENT = { id: 'billing', secret: 'a-secret-for-the-benchmark-only' };
export const USER = { username: 'ada', password: 'a password for the benchmark' };
export const AUDIENCE = 'https://orders.example.com';
export const SCOPE = 'orders:read';
export const LIFETIME = 600;

/** The run makes one key, so that a start does not include making it. */
export const privateJwk = () => JSON.parse(process.env.BENCH_KEY);
