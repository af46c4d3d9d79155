import { createHash } from 'node:crypto';
import { STORE_FORMAT } from '../store.js';

export interface Script {
  source: string;
  sha: string;
}

function script(source: string): Script {
  // SHA-1 is how Redis names a script.
  return { source, sha: createHash('sha1').update(source).digest('hex') };
}

/**
 * KEYS: the format key, then one key for each write.
 * ARGV: a deadline on Redis's clock, the time on ours, a JSON plan for each write, then the text of each record.
 *
 * Redis does not undo a script that fails half way, and checks for room only at its first write. So that write is one
 * that changes nothing. A commit that only deletes goes without it, and works when memory is full.
 */
export const COMMIT = script(`
local time = redis.call('TIME')
if time[1] * 1000 + time[2] / 1000 > tonumber(ARGV[1]) then return redis.error_reply('LATE commit') end
local now, count, plans, adds = tonumber(ARGV[2]), #KEYS - 1, {}, false

for i = 1, count do
  local plan = cjson.decode(ARGV[2 + i])
  local old = redis.call('HMGET', KEYS[1 + i], 'version', 'expires', 'lookups')
  local version = old[1] and (old[2] == '+inf' or tonumber(old[2]) > now) and old[1] or cjson.null
  if plan.expect ~= nil and plan.expect ~= version then return 0 end
  plan.stays = version ~= cjson.null and plan.expires == old[2] and cjson.encode(plan.lists) == old[3]
  plan.leaves = old[3] and cjson.decode(old[3]) or {}
  plans[i] = plan
  adds = adds or plan.version ~= nil
end
if adds then redis.call('SET', KEYS[1], '${STORE_FORMAT}', 'NX') end

local touched = {}
local function unlist(list, id)
  redis.call('ZREM', list .. '/ids', id)
  redis.call('ZREM', list .. '/expiry', id)
end

local function replace(key, plan, entry)
  redis.call('DEL', key)
  for _, list in ipairs(plan.leaves) do
    unlist(list, plan.id)
    touched[list] = touched[list] or 0
  end
  if plan.version then
    redis.call('HSET', key, 'version', plan.version, 'expires', plan.expires,
      'lookups', cjson.encode(plan.lists), 'entry', entry)
    if plan.ttl then redis.call('PEXPIRE', key, plan.ttl) end
    for _, list in ipairs(plan.lists) do
      redis.call('ZADD', list .. '/ids', 0, plan.id)
      redis.call('ZADD', list .. '/expiry', plan.expires, plan.id)
      touched[list] = (touched[list] or 0) + 1
    end
  end
end

-- A record that keeps its expiry and its lookups leaves the lists alone.
for i, plan in ipairs(plans) do
  local key, entry = KEYS[1 + i], ARGV[2 + count + i]
  if plan.stays then redis.call('HSET', key, 'version', plan.version, 'entry', entry) else replace(key, plan, entry) end
end

-- A list sheds expired members faster than it gains new ones, and lives as long as its last member.
for list, added in pairs(touched) do
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', list .. '/expiry', '-inf', ARGV[2], 'LIMIT', 0, added + 50)) do
    unlist(list, id)
  end
  local last = redis.call('ZRANGE', list .. '/expiry', -1, -1, 'WITHSCORES')[2]
  for _, key in ipairs(last and { list .. '/ids', list .. '/expiry' } or {}) do
    if last == 'inf' then
      redis.call('PERSIST', key)
    else
      redis.call('PEXPIRE', key, string.format('%d', math.min(math.ceil(last - now), 2 ^ 52)))
    end
  end
end
return 1
`);

/**
 * KEYS: a list's ids and its expiry times. ARGV: the time, the start of its records' keys, two bounds and a count.
 * Answers with the id to go on after (nil at the end), then the live records. Expired members are dropped on the way,
 * if Redis takes writes.
 */
export const LIST = script(`
local ids = redis.call('ZRANGEBYLEX', KEYS[1], ARGV[3], ARGV[4], 'LIMIT', 0, ARGV[5])
local reply = { #ids == tonumber(ARGV[5]) and ids[#ids] }
for _, id in ipairs(ids) do
  local expires = redis.call('ZSCORE', KEYS[2], id)
  local live = expires and (expires == 'inf' or tonumber(expires) > tonumber(ARGV[1]))
  local entry = live and redis.call('HMGET', ARGV[2] .. id, 'entry')[1]
  if entry then
    reply[#reply + 1] = entry
  elseif not live then
    redis.pcall('ZREM', KEYS[1], id)
    redis.pcall('ZREM', KEYS[2], id)
  end
end
return reply
`);

/** KEYS: the counter. ARGV: the time, the amount, and the expiry and TTL for a new counter. */
export const INCREMENT = script(`
local old = redis.call('HMGET', KEYS[1], 'count', 'expires')
local live = old[1] and tonumber(old[2]) > tonumber(ARGV[1])
local count = string.format('%d', math.max(0, (live and old[1] or 0) + ARGV[2]))
local expires = live and old[2] or ARGV[3]
if ARGV[2] ~= '0' then
  redis.call('HSET', KEYS[1], 'count', count, 'expires', expires)
  if not live then redis.call('PEXPIRE', KEYS[1], ARGV[4]) end
end
return { count, expires }
`);

/**
 * KEYS: a scratch key. Tries each command of the other scripts, so that an ACL which lacks one is found now, and not
 * in the middle of a commit.
 */
export const PROBE = script(`
local key = KEYS[1]
redis.call('TIME')
redis.call('SET', key, 1, 'PX', 1000)
redis.call('DEL', key)
redis.call('PEXPIRE', key, 1000)
redis.call('PERSIST', key)
redis.call('HMGET', key, 'a')
redis.call('ZREM', key, 'a')
redis.call('ZSCORE', key, 'a')
redis.call('ZRANGE', key, 0, 0)
redis.call('ZRANGEBYSCORE', key, 0, 0)
redis.call('ZRANGEBYLEX', key, '-', '+')
redis.call('HSET', key, 'a', 1)
redis.call('DEL', key)
redis.call('ZADD', key, 0, 'a')
return redis.call('DEL', key)
`);
