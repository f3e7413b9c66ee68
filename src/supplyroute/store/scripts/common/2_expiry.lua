-- How long jobs and results last. A reusable result is stored once, and the cache and the jobs that it answers
-- point at it. It lasts exactly as long as the last of those, its holders.
local function result_key(result_id) return PREFIX .. 'result:' .. result_id end
local function holders_key(result_id) return PREFIX .. 'holders:' .. result_id end
local function cached_key(hash) return PREFIX .. 'cached:' .. hash end

local function expire_with_last_holder(result_id)
  local holders = holders_key(result_id)
  local last = redis.call('ZRANGE', holders, -1, -1, 'WITHSCORES')[2] or 0
  for _, key in ipairs({result_key(result_id), holders}) do
    if last == 'inf' then redis.call('PERSIST', key) else redis.call('PEXPIREAT', key, tonumber(last)) end
  end
end

-- Follows every change to the expiry of a key that may point at a result.
local function hold_result(holder)
  local result_id = redis.call('HGET', holder, 'result_id')
  if not result_id then return end
  local expiry = redis.call('PEXPIRETIME', holder)
  redis.call('ZREMRANGEBYSCORE', holders_key(result_id), '-inf', now)
  redis.call('ZADD', holders_key(result_id), expiry < 0 and 'inf' or expiry, holder)
  expire_with_last_holder(result_id)
end

local function cache_until(hash, result_id, expiry)
  local replaced = redis.call('HGET', cached_key(hash), 'result_id')
  if replaced then
    redis.call('ZREM', holders_key(replaced), cached_key(hash))
    expire_with_last_holder(replaced)
  end
  redis.call('HSET', cached_key(hash), 'result_id', result_id)
  redis.call('PEXPIREAT', cached_key(hash), expiry)
  hold_result(cached_key(hash))
end

-- Format 1 kept the result in the cache's own entry, under this name.
local function format_1_key(hash) return PREFIX .. 'cache:' .. hash end

local function cache_result(hash, result_id, ...)
  write_result(result_key(result_id), ...)
  redis.call('HSET', result_key(result_id), 'format', FORMAT)
  redis.call('DEL', format_1_key(hash))
  cache_until(hash, result_id, now + args.cache_ttl * 1000)
end

-- The id of the result that answers this input, if any does. An entry of format 1 becomes one, as `spare_id`.
local function cached_result_id(hash, spare_id)
  local expiry = redis.call('PEXPIRETIME', format_1_key(hash))
  if expiry > now + 1000 then  -- or it might expire under this script
    redis.call('RENAME', format_1_key(hash), result_key(spare_id))
    cache_until(hash, spare_id, expiry)
  end
  local result_id = redis.call('HGET', cached_key(hash), 'result_id')
  -- A backup lacks a result that was replaced while it was being taken.
  return result_id and redis.call('EXISTS', result_key(result_id)) == 1 and result_id
end

local function expire(key, id, seconds)
  redis.call('EXPIRE', key, seconds)
  redis.call('ZADD', EXPIRING, now + seconds * 1000, id)
end

-- Children come by the thousand, and their parent holds all that it needs of them.
local function expire_job(id)
  expire(job_key(id), id, get(id, 'posted') and args.job_ttl or math.min(args.job_ttl, 3600))
  hold_result(job_key(id))
end

local function keep_job(id)
  redis.call('PERSIST', job_key(id))
  redis.call('ZREM', EXPIRING, id)
  hold_result(job_key(id))
end
