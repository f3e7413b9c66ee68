-- Prepended to every script. Times come from the server, so workers' clocks need not agree.
local PREFIX = 'supplyroute:'
local PENDING, LEASES = PREFIX .. 'pending', PREFIX .. 'leases'
local INDEX, EXPIRING = PREFIX .. 'jobs', PREFIX .. 'expiring'
local FORMAT = 1

local args = cjson.decode(ARGV[1])
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function job_key(id) return PREFIX .. 'job:' .. id end
local function get(id, field) return redis.call('HGET', job_key(id), field) end
local function set(id, ...) redis.call('HSET', job_key(id), ...) end

local function create(job, input)
  local number = redis.call('INCR', PREFIX .. 'sequence')
  set(job.id, 'format', FORMAT, 'id', job.id, 'number', number, 'kind', job.kind, 'label', job.label,
    'input_hash', job.input_hash, 'input', input, 'cached', 0, 'attempts', 0, 'token', 0, 'created_at', now)
  redis.call('ZADD', INDEX, number, job.id)
end

-- A job that comes back keeps its place in the queue.
local function enqueue(id)
  set(id, 'state', 'queued')
  redis.call('ZREM', LEASES, id)
  redis.call('ZADD', PENDING, get(id, 'number'), id)
end

local function holds_lease(id, token)
  return get(id, 'state') == 'running' and tonumber(get(id, 'token')) == token
end

local function stop_sharing(id)
  local key = PREFIX .. 'active:' .. get(id, 'input_hash')
  if redis.call('GET', key) == id then redis.call('DEL', key) end
end

local function finish(id, state)
  set(id, 'state', state, 'finished_at', now)
  stop_sharing(id)
  redis.call('ZREM', PENDING, id)
  redis.call('ZREM', LEASES, id)
  redis.call('EXPIRE', job_key(id), args.job_ttl)
  redis.call('ZADD', EXPIRING, now + args.job_ttl * 1000, id)
end

-- For a running job whose attempt came to nothing.
local function retry_or_end(id, failure)
  if get(id, 'cancel') then
    finish(id, 'cancelled')
  elseif failure and tonumber(get(id, 'attempts')) >= args.max_attempts then
    set(id, 'error', failure)
    finish(id, 'failed')
  else
    enqueue(id)
  end
end
